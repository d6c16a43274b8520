import type { z } from "zod";
import { messageOf, Problem } from "@/lib/util/problem";

const MAX_BODY_BYTES = 1_000_000;

export function validate<T>(schema: z.ZodType<T> | undefined, value: unknown): T {
  const result = schema?.safeParse(value);
  if (!result || result.success) return result?.data as T;
  const reasons = result.error.issues.map(({ path, message }) => `${path.join(".") || "The body"}: ${message}.`);
  throw new Problem("bad_request", reasons.join(" "));
}

/** An empty parameter counts as left out. */
export function queryOf(url: URL): Record<string, string> {
  return Object.fromEntries([...url.searchParams].filter(([, value]) => value));
}

export async function readJsonBody(request: Request): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = request.body?.getReader();
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    size += read.value.length;
    if (size > MAX_BODY_BYTES) throw new Problem("too_large", "The request's body is over 1 MB.", 413);
    chunks.push(read.value);
  }
  try {
    return size ? JSON.parse(Buffer.concat(chunks).toString()) : undefined;
  } catch (error) {
    throw new Problem("bad_request", `The body is not JSON: ${messageOf(error)}.`);
  }
}
