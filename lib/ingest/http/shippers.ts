import { parseJsonObject } from "@/lib/util/json";
import { isProblem, Problem } from "@/lib/util/problem";
import type { Ingest } from "../ingest";
import { bodyText } from "./request-body";

/** The Elasticsearch version that Spoor claims to be. Shippers choose their requests by it. */
const VERSION = "8.19.0";

const CLUSTER_INFO = {
  name: "spoor",
  cluster_name: "spoor",
  cluster_uuid: "spoor",
  version: {
    number: VERSION,
    build_flavor: "default",
    minimum_wire_compatibility_version: "7.17.0",
    minimum_index_compatibility_version: "7.0.0",
  },
  // Clients of 7.x refuse a server whose tagline is any other.
  tagline: "You Know, for Search",
};

/** Spoor ignores templates, policies and pipelines. It reports that each exists, so that shippers do not send them. */
const SETUP_ENDPOINT = /^_(?:template|index_template|component_template|ilm|ingest|data_stream|alias)(?:\/|$)/;

function respond(body: object, status = 200): Response {
  // The official clients refuse a response without this header.
  return Response.json(body, {
    status,
    headers: { "x-elastic-product": "Elasticsearch", "cache-control": "no-store" },
  });
}

function cannedResponseOf(path: string[]): object | undefined {
  const [first, second, third] = path;
  if (!first) return CLUSTER_INFO;
  if (first === "_cluster" && second === "health")
    return { cluster_name: "spoor", status: "green", timed_out: false, number_of_nodes: 1 };
  if (first === "_license") return { license: { status: "active", type: "basic", uid: "spoor" } };
  if (first === "_xpack") return { license: { status: "active", type: "basic", mode: "basic" }, features: {} };
  if (first === "_cat" && second === "health") return [{ cluster: "spoor", status: "green" }];
  if (first === "_cat" && second === "templates") return third ? [{ name: third }] : [];
  return SETUP_ENDPOINT.test(first) ? {} : undefined;
}

async function storeDocument(request: Request, [index, , id]: string[], ingest: Ingest): Promise<Response> {
  const text = await bodyText(request);
  const document = parseJsonObject(text) ? text.replace(/[\r\n]+/g, " ") : JSON.stringify({ message: text });
  const [item] = await ingest.loadBulk(`${JSON.stringify({ index: { _id: id } })}\n${document}`, index);
  const { status, ...result } = item!.index!;
  return respond({ ...result, _version: 1 }, status);
}

async function dispatch(request: Request, path: string[], ingest: Ingest): Promise<Response> {
  const writes = request.method === "POST" || request.method === "PUT";
  if (writes && path.at(-1) === "_bulk") {
    const began = Date.now();
    const items = await ingest.loadBulk(await bodyText(request), path.length > 1 ? path[0] : undefined);
    if (!items.length) throw new Problem("bad_bulk", "The request has no body.");
    const errors = items.some((item) => Object.values(item)[0]!.error);
    return respond({ took: Date.now() - began, errors, items });
  }
  if (writes && (path[1] === "_doc" || path[1] === "_create")) return storeDocument(request, path, ingest);
  const known = writes ? SETUP_ENDPOINT.test(path[0] ?? "") && { acknowledged: true } : cannedResponseOf(path);
  if (known) return respond(known);
  throw new Problem("not_supported", "Of Elasticsearch's API, Spoor supports only storing documents.", 404);
}

/** Serves the part of Elasticsearch's API that log shippers use. Errors are in Elasticsearch's form too. */
export async function handleShipperRequest(request: Request, path: string[], ingest: Ingest): Promise<Response> {
  try {
    return await dispatch(request, path, ingest);
  } catch (error) {
    if (!isProblem(error)) throw error;
    const { code, message, status } = error;
    return respond({ error: { type: code, reason: message, code, message }, status }, status);
  }
}
