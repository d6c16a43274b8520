import type { z } from "zod";
import { authorize, challengeFor } from "@/lib/auth/authorize";
import type { RequiredRole, Principal } from "@/lib/auth/roles";
import { isProblem } from "@/lib/util/problem";
import { StoreReader } from "@/lib/store/reader";
import { auditCall, type ApiCall } from "./audit";
import { withDeadline } from "./deadline";
import { validate, queryOf, readJsonBody } from "./input";
import { getRuntime, type Runtime } from "../runtime";

/** Describes an API route. Its schemas check the request, type the handler and the pages, and make the OpenAPI document. */
export interface RouteSpec<Query, Body, Result> {
  summary: string;
  /** The role that a caller needs. */
  need: RequiredRole;
  query?: z.ZodType<Query>;
  /** For a JSON body of up to 1 MB. A route that streams its body reads `request` itself. */
  body?: z.ZodType<Body>;
  /** What the handler returns, to which `warnings` is added. Left out where it returns `{}` or a `Response`. */
  response?: z.ZodType<Result>;
  /** Names the action in the audit log. Changes are audited anyway, as `change`; set this for exports and shares. */
  audit?: string;
  /** The route runs for as long as its caller stays, so it has no time-out and is never cached. */
  streams?: boolean;
  /** Equal GETs within this time get the same response. Only for a result that does not depend on the caller. */
  cacheMs?: number;
}

export interface RouteInput<Query, Body> {
  query: Query;
  body: Body;
  /** The path's `[segments]`, decoded. */
  params: Record<string, string>;
  reader: StoreReader;
  runtime: Runtime;
  principal: Principal | undefined;
  request: Request;
}

type NextHandler = (
  request: Request,
  context: { params: Promise<Record<string, string | string[]>> },
) => Promise<Response>;
export type Route<Result = unknown> = NextHandler & { spec: RouteSpec<unknown, unknown, Result> };
type Handler<Query, Body, Result> = (input: RouteInput<Query, Body>) => Promise<Result | Response> | Result | Response;

const JSON_HEADERS = { "content-type": "application/json", "cache-control": "no-store" };
/** A response that is cached for longer than this is too costly to compute again for each line that arrives. */
const CHEAP_CACHE_MS = 3000;

async function respond<Query, Body, Result>(
  spec: RouteSpec<Query, Body, Result>,
  handler: Handler<Query, Body, Result>,
  call: ApiCall,
): Promise<Response> {
  const { request, params, principal } = call;
  const runtime = getRuntime();
  authorize(principal, spec.need);
  if (runtime.demo && spec.need === "ingest" && ["POST", "PUT"].includes(request.method)) await runtime.leaveDemo();
  const url = new URL(request.url);
  const query = validate(spec.query, queryOf(url));
  const body = validate(spec.body, spec.body && (await readJsonBody(request)));
  call.body = body;

  async function run(signal: AbortSignal): Promise<Response | string> {
    const reader = new StoreReader(runtime.store, signal);
    const result = await handler({ query, body, params, reader, runtime, principal, request });
    return result instanceof Response ? result : JSON.stringify({ ...result, warnings: reader.warnings });
  }
  const runInTime = (signal: AbortSignal) => withDeadline(runtime.config.queryTimeout, signal, run);

  const { cache } = runtime.store;
  let result: Response | string;
  if (spec.streams) result = await run(request.signal);
  else if (spec.cacheMs === undefined || request.method !== "GET") result = await runInTime(request.signal);
  else {
    const responses = cache.section<Response | string>("responses", {
      ttlMs: spec.cacheMs,
      staleAfter: spec.cacheMs <= CHEAP_CACHE_MS ? "append" : "edit",
      bytesOf: (json) => 2 * String(json).length,
    });
    result = await responses.remember(JSON.stringify([url.pathname, query]), runInTime, request.signal);
  }
  if (request.method !== "GET" && spec.need === "editor") cache.invalidate("edit");
  return typeof result === "string" ? new Response(result, { headers: JSON_HEADERS }) : result;
}

function errorResponse(error: unknown, request: Request): Response {
  const reply = (status: number, body: object): Response =>
    new Response(JSON.stringify({ error: body }), {
      status,
      headers: { ...JSON_HEADERS, ...(status === 401 && challengeFor(request.headers)) },
    });
  if (isProblem(error)) return reply(error.status, { ...error.details, code: error.code, message: error.message });
  if (request.signal.aborted) return reply(499, { code: "cancelled", message: "The caller cancelled the request." });
  const reqId = request.headers.get("x-request-id");
  getRuntime().log.error({ reqId, err: error }, "request failed");
  return reply(500, {
    code: "internal",
    message: `Spoor failed on this request. Its log has the cause, under the id ${reqId}.`,
  });
}

/** The path with `{name}` in place of each parameter's value, so that metrics have a bounded set of labels. */
function routeName(request: Request, params: Record<string, string | string[]>): string {
  const names = Object.entries(params).flatMap(([name, value]) =>
    [value].flat().map((part) => [part, `{${name}}`] as const),
  );
  const nameOf = new Map(names);
  // Unlike `decodeURIComponent`, this does not throw on a stray percent sign.
  const decoded = (segment: string): string =>
    new URLSearchParams(`s=${segment.replace(/[+&]/g, encodeURIComponent)}`).get("s")!;
  return new URL(request.url).pathname.replace(/[^/]+/g, (segment) => nameOf.get(decoded(segment)) ?? segment);
}

/** An object that `handler` returns is sent as JSON, with the reader's `warnings`. A `Response` is sent as it is. */
export function route<Query = undefined, Body = undefined, Result = object>(
  spec: RouteSpec<Query, Body, Result>,
  handler: Handler<Query, Body, NoInfer<Result>>,
): Route<Result> {
  const nextHandler: NextHandler = async (request, context) => {
    const runtime = getRuntime();
    const params = ((await context.params) ?? {}) as Record<string, string>;
    const name = routeName(request, params);
    const end = runtime.metrics.apiRequests.startTimer({ method: request.method, route: name });
    const call: ApiCall = { request, params, principal: await runtime.access.identify(request.headers) };
    const response = await respond(spec, handler, call).catch((error) => errorResponse(error, request));
    const changes = !["GET", "HEAD"].includes(request.method) && (spec.need === "editor" || spec.need === "viewer");
    const action = spec.audit ?? (changes ? "change" : undefined);
    if (action) await auditCall(runtime, call, { action, route: name, status: response.status });
    end({ status: response.status });
    return response;
  };
  return Object.assign(nextHandler, { spec });
}
