import { parseJsonObject } from "@/lib/util/json";
import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import type { Destination } from "../ingest";
import type { Retry } from "../retry";
import type { Chunk, ChunkReceipt } from "../schemas";

export interface Remote {
  url: string;
  token?: string;
}

const TIMEOUT_MS = 120_000;
const RETRYABLE_STATUSES = [408, 429, 502, 503, 504];

async function post({ url, token }: Remote, chunk: Chunk): Promise<ChunkReceipt> {
  const { origin } = new URL(url);
  let response: Response, text: string;
  try {
    response = await fetch(`${url.replace(/\/+$/, "")}/api/ingest/pieces`, {
      method: "POST",
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify(chunk),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    text = await response.text();
  } catch (error) {
    const cause = (error as Error).cause ?? error;
    const reason = codeOf(cause) ?? messageOf(cause);
    throw new Problem("store_unavailable", `Spoor at ${origin} cannot be reached (${reason}).`, 503);
  }
  const body = parseJsonObject(text) as (ChunkReceipt & { error?: { message?: string } }) | undefined;
  if (response.ok && body?.next) return body;
  const reason = body?.error?.message ?? "Is that the address of a Spoor?";
  const hint = response.status === 401 ? " Put an ingest token in SPOOR_TO_TOKEN." : "";
  const code = RETRYABLE_STATUSES.includes(response.status) ? "store_unavailable" : "refused";
  throw new Problem(code, `${origin} answered ${response.status}. ${reason}${hint}`);
}

/** Rejects, naming the cause, unless that Spoor accepts chunks. */
export async function checkRemote(remote: Remote): Promise<void> {
  await post(remote, { source: "check", text: "", flush: false, fallbackTime: 0 });
}

/** Sends chunks to a running Spoor, which parses and stores them by its own rules. Each attempt calls `locate` anew. */
export function remoteDestination(
  locate: () => Promise<Remote>,
  overridesOf: (source: string) => Pick<Chunk, "service" | "zone">,
  retry: Retry,
): Destination {
  return async (chunk) => {
    const { duplicates, ...progress } = await retry(async () =>
      post(await locate(), { ...chunk, ...overridesOf(chunk.source) }),
    );
    return { ...progress, store: async () => duplicates };
  };
}
