import { parseJsonObject } from "@/lib/util/json";
import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import type { Destination, Chunk, ChunkReceipt } from "../chunk";
import type { Retry } from "../retry";

export interface Remote {
  url: string;
  token?: string;
}

const TIMEOUT_MS = 120_000;
const RETRYABLE_STATUSES = [408, 429, 502, 503, 504];

async function post({ url, token }: Remote, piece: Chunk): Promise<ChunkReceipt> {
  const { origin } = new URL(url);
  let response: Response, text: string;
  try {
    response = await fetch(`${url.replace(/\/+$/, "")}/api/ingest/pieces`, {
      method: "POST",
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify(piece),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    text = await response.text();
  } catch (error) {
    const cause = (error as Error).cause ?? error;
    throw new Problem(
      "store_unavailable",
      `Spoor at ${origin} cannot be reached (${codeOf(cause) ?? messageOf(cause)}).`,
      503,
    );
  }
  const answer = parseJsonObject(text) as (ChunkReceipt & { error?: { message?: string } }) | undefined;
  if (response.ok && answer?.next) return answer;
  const reason = answer?.error?.message ?? "Is that the address of a Spoor?";
  const hint = response.status === 401 ? " Put an ingest token in SPOOR_TO_TOKEN." : "";
  const code = RETRYABLE_STATUSES.includes(response.status) ? "store_unavailable" : "refused";
  throw new Problem(code, `${origin} answered ${response.status}. ${reason}${hint}`);
}

/** Rejects, naming the cause, unless that Spoor takes lines. */
export async function checkRemote(remote: Remote): Promise<void> {
  await post(remote, { source: "check", text: "", flush: false, fallbackTime: 0 });
}

/** Hands lines to a running Spoor, which reads them by its own rules. It is located anew for each try. */
export function remoteDestination(
  locate: () => Promise<Remote>,
  given: (source: string) => Pick<Chunk, "service" | "zone">,
  retry: Retry,
): Destination {
  return async (piece) => {
    const { duplicates, ...progress } = await retry(async () =>
      post(await locate(), { ...piece, ...given(piece.source) }),
    );
    return { ...progress, store: async () => duplicates };
  };
}
