// A page asks several questions about one search. Remembering which events matched lets them share one scan of the text.
import type { DuckDBConnection } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import { isOwnField } from "@/lib/event/fields";
import { compileCondition, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { Selection } from "../../store";
import type { Bindings } from "../bindings";
import { selectionSql } from "../conditions";
import { idHashesOf } from "./id-lookup";
import { runBound } from "../statements";
import { MINUTE } from "../summaries/summaries";

/** Neighbouring sequences share one integer, a bit each, so that a word on most lines takes little room too. */
const BITS_PER_BLOCK = 60;
const MAX_BLOCKS = 500_000;
const MAX_CHARACTERS = 24_000_000;
const REMEMBER_MS = 5 * MINUTE;

/** The matching events up to a sequence. Events never change, and later ones get later sequences, so this stays true. */
interface Matches {
  upTo: number;
  /** `block:bits`, joined by commas. */
  blocks: string;
}

/** What spares a read some of its scanning. */
export interface ScanHints {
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
  compileCondition<boolean>(condition, {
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
    (bind) => `SELECT count(*) AS found, string_agg(block || ':' || bits, ',') AS blocks FROM (
                 SELECT sequence // ${BITS_PER_BLOCK} AS block, bit_or(1::BIGINT << (sequence % ${BITS_PER_BLOCK})) AS bits FROM events
                 WHERE sequence <= ${bind.long(upTo)} AND ${selectionSql({ range, where }, bind)}
                 GROUP BY block LIMIT ${bind.long(MAX_BLOCKS + 1)})`,
  );
  const { found, blocks = "" } = row as { found: number; blocks?: string };
  return found > MAX_BLOCKS ? { range } : { range, matches: { upTo, blocks } };
}

export class RecentMatches {
  private readonly searching = new Map<string, Promise<unknown>>();
  private readonly searches = new LRUCache<string, Search>({
    max: 200,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ matches }, key) => key.length + (matches?.blocks.length ?? 0),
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
    if (!upTo || !readsText(selection.where) || idHashesOf(selection.where)) return undefined;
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
export function selectedSql(selection: Selection, { matches }: ScanHints, bind: Bindings): string {
  const scan = `SELECT * FROM events WHERE ${selectionSql(selection, bind)}`;
  if (!matches) return scan;
  const later = `${scan} AND sequence > ${bind.long(matches.upTo)}`;
  if (!matches.blocks) return later;
  const { from, to } = selection.range;
  const blocks = `SELECT split_part(pair, ':', 1)::BIGINT AS block, split_part(pair, ':', 2)::BIGINT AS bits
                  FROM (SELECT unnest(string_split(${bind.text(matches.blocks)}, ',')) AS pair)`;
  return `SELECT events.* FROM events JOIN (${blocks}) ON block = sequence // ${BITS_PER_BLOCK}
          WHERE time >= ${bind.long(from)} AND time < ${bind.long(to)} AND (bits >> (sequence % ${BITS_PER_BLOCK})) & 1 = 1
          UNION ALL ${later}`;
}
