// How pages call the API. A path names its route, from whose schema the response's type follows.
import { keepPreviousData, useMutation, useQuery, useQueryClient, type UseQueryResult } from "@tanstack/react-query";
import type { ApiRoutes } from "@/app/api/routes.generated";
import type { Warning } from "@/lib/util/problem";
import type { Route } from "@/lib/server/api/route";
import { withParams, type Params } from "./urls";

type Method = "GET" | "POST" | "PUT" | "DELETE";
/** The paths that have a route for this method, spelled as in OpenAPI: `/api/traces/{id}`. */
export type ApiPath<M extends Method = "GET"> = {
  [Path in keyof ApiRoutes]: M extends keyof ApiRoutes[Path] ? Path : never;
}[keyof ApiRoutes];
type PathParams<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name, string> & PathParams<Rest>
  : unknown;
/** A value for each `{name}` in the path, and the query parameters. */
export type ApiParams<Path> = Params & PathParams<Path>;
type ResultOf<Path extends keyof ApiRoutes, M extends Method> =
  ApiRoutes[Path] extends Record<M, Route<infer Result>> ? Result : never;

export type WithWarnings<T> = T & { warnings: Warning[] };
export type ApiResponse<Path extends keyof ApiRoutes, M extends Method = "GET"> = WithWarnings<ResultOf<Path, M>>;
export type ApiQuery<T> = UseQueryResult<WithWarnings<T>, ApiError>;

/** A failed call. `status` is 0 when Spoor's server could not be reached; `details` is the whole `error` object. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code: string,
    readonly details: Record<string, unknown> = {},
  ) {
    super(message);
  }

  get retryable(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** Puts each parameter that the path names into the path, and the others into the query string. */
export function apiUrl(path: keyof ApiRoutes, params: Params = {}): string {
  const query = { ...params };
  const filled = path.replace(/\{(\w+)\}/g, (_, name: string) => {
    delete query[name];
    return encodeURIComponent(params[name] ?? "");
  });
  return withParams(filled, query);
}

/** `fetch`, which throws an `ApiError` for every failure. */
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

export async function getJson<Path extends ApiPath>(
  path: Path,
  params?: ApiParams<Path>,
  signal?: AbortSignal,
): Promise<ApiResponse<Path>> {
  return (await request(apiUrl(path, params), { signal })).json();
}

export async function sendJson<M extends Exclude<Method, "GET">, Path extends ApiPath<M>>(
  method: M,
  path: Path,
  { params, body }: { params?: ApiParams<Path>; body?: unknown } = {},
): Promise<ApiResponse<Path, M>> {
  const init = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  return (await request(apiUrl(path, params), init)).json();
}

/** How soon a read that failed is tried again. */
export const RETRY_MS = 3000;

interface ApiOptions {
  refreshMs?: number;
  /** While the response for new parameters loads, show a skeleton in place of the previous response. */
  fresh?: boolean;
}

const queryOptionsOf = <Path extends ApiPath>(path: Path, params: ApiParams<Path> | false) => ({
  queryKey: ["api", path, params],
  queryFn: ({ signal }: { signal: AbortSignal }) => getJson(path, params || undefined, signal),
});

/** A GET that keeps its last response while it reloads, and retries when that may help. It waits while `params` is false. */
export function useApi<Path extends ApiPath>(
  path: Path,
  params: ApiParams<Path> | false,
  options: ApiOptions = {},
): ApiQuery<ResultOf<Path, "GET">> {
  return useQuery<ApiResponse<Path>, ApiError>({
    ...queryOptionsOf(path, params),
    enabled: params !== false,
    placeholderData: options.fresh ? undefined : keepPreviousData,
    refetchInterval: ({ state }) => (state.error?.retryable ? RETRY_MS : (options.refreshMs ?? false)),
  });
}

/** Starts the GET that the next page's `useApi` will make, so that it runs while that page loads. */
export function usePrefetch() {
  const client = useQueryClient();
  return <Path extends ApiPath>(path: Path, params: ApiParams<Path>): void =>
    void client.prefetchQuery(queryOptionsOf(path, params));
}

/** A mutation. When it has succeeded, every `useApi` whose path begins with `invalidates` loads again. */
export function useApiMutation<Input = void, Output = unknown>(
  send: (input: Input) => Promise<Output>,
  invalidates: keyof ApiRoutes,
) {
  const client = useQueryClient();
  return useMutation<Output, ApiError, Input>({
    mutationFn: send,
    onSuccess: () =>
      client.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[1]).startsWith(invalidates) }),
  });
}
