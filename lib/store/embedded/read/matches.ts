// A search page sends several requests with one query: for its rows, its histogram and its top values. Caching which events
// matched lets them share one scan of the text.
import { isOwnField } from "@/lib/event/fields";
import type { Leaf } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import type { StoreCache } from "../../cache";
import type { Selection } from "../../store";
import { leavesOf, rangeSql, selectionSql } from "../conditions";
import type { Database } from "../database";
import { rowsOf, type Bindings } from "../statements";
import { idHashesOf } from "./id-lookup";

/** Matches are kept as a bitmap of sequences, in blocks of one integer each, so that even a common word takes little room. */
const BITS_PER_BLOCK = 60;
const MAX_BLOCKS = 500_000;
const TTL_MS = 5 * MINUTE_MS;

/** The events that match a condition. It never goes stale, since events do not change and later ones get later sequences. */
interface Matches {
  range: TimeRange;
  /** The last sequence that was scanned. */
  upTo: number;
  /** `block:bits`, joined by commas. Undefined when there were more than `MAX_BLOCKS`. */
  blocks?: string;
}

/** What lets a read scan less. */
export interface ScanHints {
  /** The summaries cover the events up to this sequence at least. */
  summarised: number;
  matches?: Matches;
}

const scansText = (leaf: Leaf): boolean => leaf.op === "phrase" || leaf.op === "word" || isOwnField(leaf.field);

export function openMatchCache(database: Database, cache: StoreCache) {
  const cached = cache.section<Matches>("matches", { ttlMs: TTL_MS, bytesOf: ({ blocks = "" }) => blocks.length });
  // Scans in progress are shared apart from the results, since a result must be replaced when its range is too narrow.
  const running = cache.section<Matches>("match scans", { ttlMs: 0 });

  const ifCovers = (matches: Matches | undefined, { from, to }: TimeRange): Matches | undefined =>
    matches && matches.range.from <= from && matches.range.to >= to ? matches : undefined;
  const get = ({ range, where }: Selection) => ifCovers(cached.get(JSON.stringify(where)), range);

  async function scan({ range: asked, where }: Selection, upTo: number, signal: AbortSignal): Promise<Matches> {
    // The range is widened because each request of a page resolves "now" at a slightly different time.
    const range = { from: asked.from - MINUTE_MS, to: asked.to + MINUTE_MS };
    const sql = (bind: Bindings) => `
      SELECT count(*) AS found, coalesce(string_agg(block || ':' || bits, ','), '') AS blocks FROM (
        SELECT sequence // ${BITS_PER_BLOCK} AS block, bit_or(1::BIGINT << (sequence % ${BITS_PER_BLOCK})) AS bits FROM events
        WHERE sequence <= ${bind.long(upTo)} AND ${selectionSql({ range, where }, bind)}
        GROUP BY block LIMIT ${bind.long(MAX_BLOCKS + 1)})`;
    const [row] = await database.use(
      (connection) => rowsOf<{ found: number; blocks: string }>(connection, sql),
      signal,
    );
    const matches = { range, upTo, blocks: row!.found > MAX_BLOCKS ? undefined : row!.blocks };
    cached.set(JSON.stringify(where), matches);
    return matches;
  }

  /** Like `get`, but scans if the condition is costly enough to cache. Every event up to `upTo` must have been written. */
  async function find(selection: Selection, upTo: number, signal?: AbortSignal): Promise<Matches | undefined> {
    const { range, where } = selection;
    if (!upTo || !leavesOf(where).some(scansText) || idHashesOf(where)) return undefined;
    const compute = (shared: AbortSignal) => scan(selection, upTo, shared);
    let matches = get(selection);
    // Another caller's scan may turn out to be of another range.
    while (!matches) matches = ifCovers(await running.remember(JSON.stringify(where), compute, signal), range);
    return matches;
  }

  return { get, find };
}

/** Selects the selection's events. With cached matches, only the events after those have their text scanned. */
export function selectedSql(selection: Selection, { matches }: ScanHints, bind: Bindings): string {
  const scan = `SELECT * FROM events WHERE ${selectionSql(selection, bind)}`;
  if (matches?.blocks === undefined) return scan;
  const later = `${scan} AND sequence > ${bind.long(matches.upTo)}`;
  if (!matches.blocks) return later;
  const blocks = `SELECT split_part(pair, ':', 1)::BIGINT AS block, split_part(pair, ':', 2)::BIGINT AS bits
                  FROM (SELECT unnest(string_split(${bind.text(matches.blocks)}, ',')) AS pair)`;
  return `SELECT events.* FROM events JOIN (${blocks}) ON block = sequence // ${BITS_PER_BLOCK}
          WHERE ${rangeSql(selection.range, bind)} AND (bits >> (sequence % ${BITS_PER_BLOCK})) & 1 = 1
          UNION ALL ${later}`;
}
