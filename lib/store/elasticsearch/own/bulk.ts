import type { estypes } from "@elastic/elasticsearch";
import { Problem } from "@/lib/util/problem";
import type { ClusterClient } from "../connection/client";
import { problemOfError, reasonOf } from "../connection/failures";

/** This is well under the default limit of 100 MB, and the 10 MB of the smallest hosted clusters. */
const MAX_BODY_BYTES = 5_000_000;
const TIMEOUT_MS = 60_000;

/** Splits a body between operations, each of which ends at one of `ends`. The client adds each part's last line feed. */
export function* splitBulkBody(body: Buffer, ends: number[]): Generator<string> {
  let start = 0;
  for (const [i, end] of ends.entries()) {
    if ((ends[i + 1] ?? Infinity) - start <= MAX_BODY_BYTES) continue;
    yield body.toString("utf8", start, end - 1);
    start = end;
  }
}

/** Sends operations, as objects or as NDJSON. A 200 may hide failed items, so this throws for any except duplicates. */
export async function sendBulk(
  client: ClusterClient,
  operations: (estypes.BulkOperationContainer | string)[],
): Promise<estypes.BulkResponseItem[]> {
  const request = { operations, timeout: "20s", filter_path: "items.*.status,items.*.error,items.*._index" };
  const response = await client.bulk(request, { requestTimeout: TIMEOUT_MS });
  const items = response.items.flatMap((item) => Object.values(item));
  const failed = items.find(({ error, status }) => error && status !== 409);
  if (!failed) return items;
  const problem = problemOfError(client.peer, failed.status, failed.error);
  if (problem.code === "store_unavailable") throw problem;
  const refusal = `${client.peer.label} refused an event for ${failed._index}: ${reasonOf(failed.error)}.`;
  const fix = failed.status === 403 ? " Writing needs create_index, write and maintenance on Spoor's indices." : "";
  throw new Problem("not_stored", refusal + fix, 502);
}
