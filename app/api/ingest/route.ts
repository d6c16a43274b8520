import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import { epochMsSchema, loadTotalsSchema, serviceNameSchema, sourceNameSchema, zoneSchema } from "@/lib/ingest/schemas";
import { bodyBytes, MAX_UPLOAD_BYTES } from "@/lib/ingest/http/request-body";
import { route } from "@/lib/server/api/route";

const query = z.object({
  source: sourceNameSchema
    .default("http")
    .describe("A file name, which also gives the service of lines that name none"),
  service: serviceNameSchema.optional().describe("The service of every line"),
  tz: zoneSchema.optional().describe("The zone of times that name none; by default the server's"),
  modified: z.coerce
    .number()
    .pipe(epochMsSchema)
    .optional()
    .describe("When a saved file was last changed, in epoch milliseconds"),
});

export const POST = route(
  {
    summary: "Store the log lines in the body, which may be gzip",
    need: "ingest",
    streams: true,
    query,
    response: loadTotalsSchema,
  },
  async ({ query: { source, service, tz, modified }, request, runtime, reader }) => {
    if (request.headers.get("content-type")?.startsWith("multipart/")) {
      throw new Problem("bad_request", "Send the file itself as the body, as curl --data-binary @FILE does.", 415);
    }
    const bytes = bodyBytes(request, MAX_UPLOAD_BYTES);
    const options = { service, zone: tz, modified, failFast: true };
    const { warnings, failure, ...summary } = await runtime.ingest.loadStream(source, bytes, options);
    if (failure) throw new Problem("stopping", failure, 503);
    await runtime.store.refresh();
    for (const warning of warnings) reader.warn(warning);
    return summary;
  },
);
