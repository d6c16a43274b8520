// A page asks several questions about one search. Remembering which events matched lets them share one scan of the text.
import type { DuckDBConnection } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import { isOwnField } from "@/lib/event/fields";
import { fold, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/query/time-range";
import type { Selection } from "../store";
import type { Bindings } from "./bindings";
import { selectionSql } from "./conditions";
import { keysOf } from "./look-up";
import { runBound } from "./statements";
import { MINUTE } from "./summaries";

/** Past this many, reading the list costs about as much as the scan. */
const MAX_MATCHES = 500_000;
const MAX_CHARACTERS = 24_000_000;
const REMEMBER_MS = 5 * MINUTE;

/** The matching events up to a sequence. Events never change, and later ones get later sequences, so this stays true. */
interface Matches {
  upTo: number;
  /** Joined by commas. */
  sequences: string;
}

/** What spares a read some of its scanning. */
export interface Shortcuts {
  /** A sequence that the summaries are known to have reached. */
  summarised: number;
  matches?: Matches;
}

interface Search {
  range: TimeRange;
  /** Absent when there were too many. */
  matches?: Matches;
}

const some = (parts: boolean[]): boolean => parts.includes(true);

const readsText = (condition: Condition): boolean =>
  fold<boolean>(condition, {
    and: some,
    or: some,
    not: (part) => part,
    leaf: (leaf) => leaf.op === "phrase" || leaf.op === "word" || isOwnField(leaf.field),
  });

async function search(connection: DuckDBConnection, { range: asked, where }: Selection, upTo: number): Promise<Search> {
  // Each of a page's questions has its own "now".
  const range = { from: asked.from - MINUTE, to: asked.to + MINUTE };
  const [row] = await runBound(
    connection,
    (bind) => `SELECT count(*) AS found, string_agg(sequence, ',') AS sequences
               FROM (SELECT sequence FROM events WHERE sequence <= ${bind.long(upTo)} AND ${selectionSql({ range, where }, bind)}
                     LIMIT ${bind.long(MAX_MATCHES + 1)})`,
  );
  const { found, sequences = "" } = row as { found: number; sequences?: string };
  return found > MAX_MATCHES ? { range } : { range, matches: { upTo, sequences } };
}

export class RecentMatches {
  private readonly searching = new Map<string, Promise<unknown>>();
  private readonly searches = new LRUCache<string, Search>({
    max: 200,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ matches }, key) => key.length + (matches?.sequences.length ?? 0),
    ttl: REMEMBER_MS,
    ttlAutopurge: true,
  });

  /** What is known already. */
  recall({ range, where }: Selection): Search | undefined {
    const known = this.searches.get(JSON.stringify(where));
    return known && known.range.from <= range.from && known.range.to >= range.to ? known : undefined;
  }

  /** Scans for the matches, where that is worth it. Every event up to `upTo` must have been written. */
  async find(
    connection: DuckDBConnection,
    selection: Selection,
    upTo: number,
    signal?: AbortSignal,
  ): Promise<Search | undefined> {
    if (!upTo || !readsText(selection.where) || keysOf(selection.where)) return undefined;
    const key = JSON.stringify(selection.where);
    // That scan stops if its own asker leaves, and then this one takes over.
    while (!this.recall(selection) && this.searching.has(key)) await this.searching.get(key);
    signal?.throwIfAborted();
    const known = this.recall(selection);
    if (known) return known;
    const found = search(connection, selection, upTo)
      .then((result) => (this.searches.set(key, result), result))
      .finally(() => this.searching.delete(key));
    this.searching.set(
      key,
      found.catch(() => undefined),
    );
    return found;
  }
}

/** The selection's events, as a statement. */
export function selectedSql(selection: Selection, { matches }: Shortcuts, bind: Bindings): string {
  const scan = `SELECT * FROM events WHERE ${selectionSql(selection, bind)}`;
  if (!matches) return scan;
  const later = `${scan} AND sequence > ${bind.long(matches.upTo)}`;
  if (!matches.sequences) return later;
  const { from, to } = selection.range;
  return `SELECT * FROM events WHERE time >= ${bind.long(from)} AND time < ${bind.long(to)}
            AND sequence IN (SELECT unnest(string_split(${bind.text(matches.sequences)}, ','))::BIGINT)
          UNION ALL ${later}`;
}
