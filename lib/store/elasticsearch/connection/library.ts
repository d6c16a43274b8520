// Loads the official client without Apache Arrow. The client requires Arrow eagerly, which costs 6 MB and a tenth of a
// second, but uses it only in two ES|QL helpers that Spoor never calls. An `import` would run before the stub is in place.
import { createRequire, Module } from "node:module";
import type * as Elasticsearch from "@elastic/elasticsearch";

const requireFromClient = createRequire(createRequire(import.meta.url).resolve("@elastic/elasticsearch"));
try {
  const arrowPath = requireFromClient.resolve("apache-arrow/Arrow.node");
  requireFromClient.cache[arrowPath] ??= Object.assign(new Module(arrowPath), { loaded: true });
} catch {
  // This version of the client does not depend on Arrow.
}

export const elasticsearch: typeof Elasticsearch = requireFromClient("@elastic/elasticsearch");
