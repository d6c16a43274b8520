import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import { EPOCH_MS, SERVICE_NAME, SOURCE_NAME, ZONE } from "@/lib/ingest/http/schemas";
import { bodyBytes, MAX_UPLOAD_BYTES } from "@/lib/ingest/http/request-body";
import { route } from "@/lib/server/api/route";

const query = z.object({
  source: SOURCE_NAME.default("http").describe("A file name, which also gives the service of lines that name none"),
  service: SERVICE_NAME.optional().describe("The service of every line"),
  tz: ZONE.optional().describe("The zone of times that name none; by default the server's"),
  modified: z.coerce
    .number()
    .pipe(EPOCH_MS)
    .optional()
    .describe("When a saved file was last changed, in epoch milliseconds"),
});

export const POST = route(
  { summary: "Store the log lines in the body, which may be gzip", need: "ingest", streams: true, query },
  async ({ query: { source, service, tz, modified }, request, runtime, reader }) => {
    if (request.headers.get("content-type")?.startsWith("multipart/")) {
      throw new Problem("bad_request", "Send the file itself as the body, as curl --data-binary @FILE does.", 415);
    }
    const bytes = bodyBytes(request, MAX_UPLOAD_BYTES);
    const { warnings, failure, ...summary } = await runtime.ingest.loadStream(source, bytes, {
      service,
      zone: tz,
      modified,
    });
    if (failure) throw new Problem("stopping", failure, 503);
    await runtime.store.refresh();
    for (const warning of warnings) reader.warn(warning);
    return summary;
  },
);
