// Calls whose type is asserted by hand. Each goes once its route has a response schema.
import { keepPreviousData, useQuery, useQueryClient } from "@tanstack/react-query";
import { request, RETRY_MS, type ApiError, type ApiQuery, type WithWarnings } from "./api";
import { withParams, type Params } from "./urls";

export async function getJson<T>(path: string, params?: Params, signal?: AbortSignal): Promise<WithWarnings<T>> {
  return (await request(withParams(path, params), { signal })).json();
}

export async function sendJson<T>(method: string, path: string, body?: unknown): Promise<WithWarnings<T>> {
  const init = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, init)).json();
}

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
