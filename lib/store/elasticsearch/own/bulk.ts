import { Problem } from "@/lib/util/problem";
import type { ClusterClient } from "../connection/client";
import { reasonOf, problemOfError, type Cause } from "../connection/failures";

interface ItemAnswer {
  _index: string;
  status: number;
  error?: Cause;
}

/** Well under the 100 MB that a cluster takes, and the 10 MB of the smallest hosted ones. */
const MAX_BODY_BYTES = 5_000_000;
const TIMEOUT_MS = 60_000;

/** Cuts a body where its operations end. */
export function splitBulkBody(body: Buffer, ends: number[]): Buffer[] {
  const requests: Buffer[] = [];
  let start = 0;
  ends.forEach((end, i) => {
    if ((ends[i + 1] ?? Infinity) - start <= MAX_BODY_BYTES) return;
    requests.push(body.subarray(start, end));
    start = end;
  });
  return requests;
}

function checkItem(connection: ClusterClient, { _index: index, status, error }: ItemAnswer): void {
  if (!error || status === 409) return;
  const problem = problemOfError(connection, status, error);
  if (problem.code === "store_unavailable") throw problem;
  const fix = status === 403 ? " Writing needs create_index, write and maintenance on Spoor's indices." : "";
  throw new Problem("not_stored", `${connection.label} refused an event for ${index}: ${reasonOf(error)}.${fix}`, 502);
}

/** Sends bulk operations, and gives each one's status. A 200 says nothing of the items, so every one is checked. */
export async function sendBulk(connection: ClusterClient, requests: (Buffer | string)[]): Promise<number[]> {
  const statuses: number[] = [];
  for (const lines of requests) {
    const query = { filter_path: "items.*.status,items.*.error,items.*._index", timeout: "20s" };
    const { items } = await connection.request<{ items: Record<string, ItemAnswer>[] }>("POST", "/_bulk", {
      lines,
      query,
      timeoutMs: TIMEOUT_MS,
    });
    for (const item of items.flatMap((entry) => Object.values(entry))) {
      checkItem(connection, item);
      statuses.push(item.status);
    }
  }
  return statuses;
}
