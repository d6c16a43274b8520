import { keepPreviousData, useMutation, useQuery, useQueryClient, type UseQueryResult } from "@tanstack/react-query";
import type { Warning } from "@/lib/util/problem";
import { withParams, type Params } from "./urls";

export type WithWarnings<T> = T & { warnings: Warning[] };
export type ApiQuery<T> = UseQueryResult<WithWarnings<T>, ApiError>;

/** A failed call. `status` is 0 when Spoor itself did not answer; `details` is the whole `error` object. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code: string,
    readonly details: Record<string, unknown> = {},
  ) {
    super(message);
  }

  /** Whether asking again later may help. */
  get retryable(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** `fetch`, with every failure worded as an `ApiError`. */
export async function request(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init).catch((error: unknown) => {
    throw init?.signal?.aborted ? error : new ApiError("Spoor's server does not answer.", 0, "unreachable");
  });
  if (response.ok) return response;
  const { error = {} } = (await response.json().catch(() => ({}))) as { error?: { code?: string; message?: string } };
  if (error.code === "login_required")
    location.assign(withParams("/login", { next: location.pathname + location.search }));
  const message = error.message ?? `The server answered ${response.status} ${response.statusText}.`;
  throw new ApiError(message, response.status, error.code ?? "failed", error);
}

export async function getJson<T>(path: string, params?: Params, signal?: AbortSignal): Promise<WithWarnings<T>> {
  return (await request(withParams(path, params), { signal })).json();
}

export async function sendJson<T>(method: string, path: string, body?: unknown): Promise<WithWarnings<T>> {
  const init = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, init)).json();
}

/** How soon a read that failed is tried again. */
export const RETRY_MS = 3000;

interface ApiOptions {
  refreshMs?: number;
  /** Show a skeleton, not the answer to the question before, while a new one loads. */
  fresh?: boolean;
}

const questionOf = <T>(path: string, params: Params | false) => ({
  queryKey: ["api", path, params],
  queryFn: ({ signal }: { signal: AbortSignal }) => getJson<T>(path, params || undefined, signal),
});

/** A GET that keeps its last answer while it reloads, and retries a passing failure. It waits while `params` is false. */
export function useApi<T>(path: string, params: Params | false = {}, options: ApiOptions = {}): ApiQuery<T> {
  return useQuery<WithWarnings<T>, ApiError>({
    ...questionOf<T>(path, params),
    enabled: params !== false,
    placeholderData: options.fresh ? undefined : keepPreviousData,
    refetchInterval: ({ state }) => (state.error?.retryable ? RETRY_MS : (options.refreshMs ?? false)),
  });
}

/** Starts the GET that the next page's `useApi` will make, so that it runs while that page loads. */
export function usePrefetch(): (path: string) => void {
  const client = useQueryClient();
  return (path) => void client.prefetchQuery(questionOf(path, {}));
}

/** A change. Once it is made, the `useApi` paths that begin with `changes` load again. */
export function useApiMutation<Input = void, Output = unknown>(
  send: (input: Input) => Promise<Output>,
  changes: string,
) {
  const client = useQueryClient();
  return useMutation<Output, ApiError, Input>({
    mutationFn: send,
    onSuccess: () => client.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[1]).startsWith(changes) }),
  });
}
