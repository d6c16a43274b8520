import type { z } from "zod";
import type { Need, Principal } from "@/lib/auth/roles";
import { isProblem, Problem } from "@/lib/event/problem";
import { Reader } from "@/lib/store/reader";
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
  /** Equal GETs within this time get one answer. For costly reads of logs, never for saved things. */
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

function check<T>(schema: z.ZodType<T> | undefined, value: unknown): T {
  const result = schema?.safeParse(value);
  if (!result || result.success) return result?.data as T;
  const reasons = result.error.issues.map(({ path, message }) => `${path.join(".") || "The body"}: ${message}.`);
  throw new Problem("bad_request", reasons.join(" "));
}

/** An object that `handle` returns is sent as JSON, with the reader's `warnings`. A `Response` is sent as it is. */
export function route<Query = undefined, Body = undefined>(
  spec: RouteSpec<Query, Body>,
  handle: (input: RouteInput<Query, Body>) => Promise<object> | object,
): Route {
  const handler: Handler = async (request, context) => {
    try {
      const runtime = getRuntime();
      const reader = new Reader(runtime.store, request.signal);
      const query = check(
        spec.query,
        Object.fromEntries([...new URL(request.url).searchParams].filter(([, value]) => value)),
      );
      const body = check(spec.body, spec.body && (await request.json()));
      const params = ((await context.params) ?? {}) as Record<string, string>;
      const answer = await handle({
        query,
        body,
        params,
        reader,
        runtime,
        principal: { name: "local", role: "editor" },
        request,
      });
      return answer instanceof Response ? answer : Response.json({ ...answer, warnings: reader.warnings });
    } catch (error) {
      if (!isProblem(error)) throw error;
      return Response.json(
        { error: { ...error.details, code: error.code, message: error.message } },
        { status: error.status },
      );
    }
  };
  return Object.assign(handler, { spec });
}
