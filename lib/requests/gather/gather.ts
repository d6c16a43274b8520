import type { LogEvent } from "@/lib/event/event";
import { equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { fetchUpTo, type FetchedLines } from "@/lib/store/sample";
import { ALL_TIME } from "@/lib/time/range";
import type { GatheredEvent } from "../timeline";
import { applyClaims, claimFits } from "./adopt";
import { fetchLinesByIds } from "./by-id";
import { fetchClaims, fetchOrphans } from "./orphans";
import { fetchProxyErrors } from "./proxy-errors";

export const MAX_REQUEST_LINES = 20_000;

/** Fetches a request's lines by any of its ids, or failing that by correlation id, with no time limit. */
export async function fetchRequest(reader: StoreReader, id: string): Promise<FetchedLines> {
  const fetched = await fetchLinesByIds(reader, [id], ALL_TIME, MAX_REQUEST_LINES);
  if (fetched.events.length) return fetched;
  return fetchUpTo(reader, { where: equals("correlationId", id), range: ALL_TIME }, MAX_REQUEST_LINES);
}

/** Adds the lines that have no id but belong to the request. */
export async function addAdoptedLines(reader: StoreReader, lines: LogEvent[]): Promise<GatheredEvent[]> {
  const [claims, proxyErrors] = await Promise.all([
    fetchOrphans(reader, [lines], false).then((orphans) => fetchClaims(reader, orphans)),
    fetchProxyErrors(reader, lines),
  ]);
  return [...applyClaims([lines], claims).flat(), ...proxyErrors];
}

/** The id of the request that a line belongs to: its own, or that of the request which adopts it. */
export async function findRequestId(reader: StoreReader, line: LogEvent): Promise<string | undefined> {
  if (line.traceId) return line.traceId;
  const [claim] = await fetchClaims(reader, [line]);
  const id = claim?.owner.traceId;
  return id && claimFits(claim, (await fetchRequest(reader, id)).events) ? id : undefined;
}
