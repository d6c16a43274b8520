import type { z } from "zod";
import { admit, challengeFor } from "@/lib/auth/admit";
import type { Need, Principal } from "@/lib/auth/roles";
import { isProblem } from "@/lib/event/problem";
import { Reader } from "@/lib/store/reader";
import { auditCall, type Call } from "./audit";
import { withDeadline } from "./deadline";
import { check, queryOf, readJsonBody } from "./input";
import { getRuntime, type Runtime } from "./runtime";

/** Describes an API route. The same schemas check requests and make the OpenAPI document. */
export interface RouteSpec<Query, Body> {
  summary: string;
  need: Need;
  query?: z.ZodType<Query>;
  /** For a JSON body of up to 1 MB. A route that streams its body reads `request` itself. */
  body?: z.ZodType<Body>;
  /** Names the action in the audit log. Every change is logged there without this; set it for exports and shares. */
  audit?: string;
  /** Runs for as long as its caller stays, so it gets no time-out and shares no answer. */
  streams?: boolean;
  /** Equal GETs within this time get one answer. For reads that return an object, the same to every caller. */
  shareMs?: number;
}

export interface RouteInput<Query, Body> {
  query: Query;
  body: Body;
  /** The path's `[segments]`, decoded. */
  params: Record<string, string>;
  reader: Reader;
  runtime: Runtime;
  principal: Principal | undefined;
  request: Request;
}

type Handler = (request: Request, context: { params: Promise<Record<string, string | string[]>> }) => Promise<Response>;
export type Route = Handler & { spec: RouteSpec<unknown, unknown> };

type Handle<Query, Body> = (input: RouteInput<Query, Body>) => Promise<object> | object;

const JSON_HEADERS = { "content-type": "application/json", "cache-control": "no-store" };

async function answer<Query, Body>(
  spec: RouteSpec<Query, Body>,
  handle: Handle<Query, Body>,
  call: Call,
): Promise<Response> {
  const { request, params, principal } = call;
  const runtime = getRuntime();
  admit(principal, spec.need);
  if (runtime.demo && spec.need === "ingest" && ["POST", "PUT"].includes(request.method)) await runtime.leaveDemo();
  const url = new URL(request.url);
  const query = check(spec.query, queryOf(url));
  const body = check(spec.body, spec.body && (await readJsonBody(request)));
  call.body = body;

  async function run(signal: AbortSignal): Promise<Response | string> {
    const reader = new Reader(runtime.store, signal);
    const result = await handle({ query, body, params, reader, runtime, principal, request });
    return result instanceof Response ? result : JSON.stringify({ ...result, warnings: reader.warnings });
  }
  const runInTime = (signal: AbortSignal) => withDeadline(runtime.config.queryTimeout, signal, run);

  let result: Response | string;
  if (spec.streams) result = await run(request.signal);
  else if (spec.shareMs === undefined || request.method !== "GET") result = await runInTime(request.signal);
  else {
    const key = JSON.stringify([url.pathname, query]);
    result = await runtime.answers.get(
      key,
      spec.shareMs,
      request.signal,
      (signal) => runInTime(signal) as Promise<string>,
    );
  }
  if (request.method !== "GET" && spec.need === "editor") runtime.answers.forget();
  return typeof result === "string" ? new Response(result, { headers: JSON_HEADERS }) : result;
}

function failure(error: unknown, request: Request): Response {
  const reply = (status: number, body: object): Response =>
    new Response(JSON.stringify({ error: body }), {
      status,
      headers: { ...JSON_HEADERS, ...(status === 401 && challengeFor(request.headers)) },
    });
  if (isProblem(error)) return reply(error.status, { ...error.details, code: error.code, message: error.message });
  if (request.signal.aborted) return reply(499, { code: "cancelled", message: "The caller left." });
  const reqId = request.headers.get("x-request-id");
  getRuntime().log.error({ reqId, err: error }, "request failed");
  return reply(500, {
    code: "internal",
    message: `Spoor failed on this request. Its log has the cause, under the id ${reqId}.`,
  });
}

/** The path with its values taken out, so that metrics have a bounded set of labels. */
function routeName(request: Request, params: Record<string, string | string[]>): string {
  const names = Object.entries(params).flatMap(([name, value]) =>
    [value].flat().map((part) => [part, `{${name}}`] as const),
  );
  const nameOf = new Map(names);
  const decoded = (segment: string): string =>
    new URLSearchParams(`s=${segment.replace(/[+&]/g, encodeURIComponent)}`).get("s")!;
  return new URL(request.url).pathname.replace(/[^/]+/g, (segment) => nameOf.get(decoded(segment)) ?? segment);
}

/** An object that `handle` returns is sent as JSON, with the reader's `warnings`. A `Response` is sent as it is. */
export function route<Query = undefined, Body = undefined>(
  spec: RouteSpec<Query, Body>,
  handle: Handle<Query, Body>,
): Route {
  const handler: Handler = async (request, context) => {
    const runtime = getRuntime();
    const params = ((await context.params) ?? {}) as Record<string, string>;
    const name = routeName(request, params);
    const end = runtime.metrics.answers.startTimer({ method: request.method, route: name });
    const call: Call = { request, params, principal: await runtime.access.identify(request.headers) };
    const response = await answer(spec, handle, call).catch((error) => failure(error, request));
    const changes = !["GET", "HEAD"].includes(request.method) && (spec.need === "editor" || spec.need === "viewer");
    const action = spec.audit ?? (changes ? "change" : undefined);
    if (action) await auditCall(runtime, call, { action, route: name, status: response.status });
    end({ status: response.status });
    return response;
  };
  return Object.assign(handler, { spec });
}
