import { parseJsonObject } from "@/lib/util/json";
import { Problem } from "@/lib/util/problem";
import { chunkReceiptSchema, chunkSchema } from "@/lib/ingest/schemas";
import { bodyText } from "@/lib/ingest/http/request-body";
import { route } from "@/lib/server/api/route";

export const POST = route(
  { summary: "Store a chunk that spoor ingest sends", need: "ingest", streams: true, response: chunkReceiptSchema },
  async ({ request, runtime }) => {
    const { data, error } = chunkSchema.safeParse(parseJsonObject(await bodyText(request)));
    if (data) return runtime.ingest.loadChunk(data);
    const { path, message } = error.issues[0]!;
    throw new Problem("bad_request", `${path.join(".") || "The body"}: ${message}. Send plain logs to /api/ingest.`);
  },
);
