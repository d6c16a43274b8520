const PROTOCOL = "/api/es";
const SHIPPER = "(?:.*[Bb]eat|Elastic|elastic|[Ll]ogstash|Manticore|Fluent|Faraday|Vector|opensearch).*";

/** Next.js rewrites from Elasticsearch's own paths to the shippers' route, so that a shipper needs only Spoor's address. */
export const SHIPPER_REWRITES = [
  { source: "/", has: [{ type: "header", key: "user-agent", value: SHIPPER }], destination: PROTOCOL },
  {
    source: "/",
    has: [{ type: "header", key: "accept", value: "application/(?:json|vnd\\.elasticsearch).*" }],
    destination: PROTOCOL,
  },
  {
    source:
      "/:first(_bulk|_cat|_cluster|_license|_xpack|_template|_index_template|_component_template|_ilm|_ingest|_data_stream|_alias)/:rest*",
    destination: `${PROTOCOL}/:first/:rest*`,
  },
  { source: "/:index/:action(_bulk|_doc|_create)/:rest*", destination: `${PROTOCOL}/:index/:action/:rest*` },
  { source: "/:index/:type/_bulk", destination: `${PROTOCOL}/:index/_bulk` },
].map((rewrite) => ({
  ...rewrite,
  source: rewrite.source.replace(":index", ":index((?!api/|trace/|services/|errors/)[^/]+)"),
}));
