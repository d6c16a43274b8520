import { parseJsonObject } from "@/lib/util/json";
import { Problem } from "@/lib/util/problem";
import { CHUNK } from "@/lib/ingest/http/schemas";
import { bodyText } from "@/lib/ingest/http/request-body";
import { route } from "@/lib/server/api/route";

export const POST = route(
  { summary: "Store some lines of a source; used by spoor ingest", need: "ingest", streams: true },
  async ({ request, runtime }) => {
    const { data, error } = CHUNK.safeParse(parseJsonObject(await bodyText(request)));
    if (data) return runtime.ingest.loadPiece(data);
    const { path, message } = error.issues[0]!;
    throw new Problem("bad_request", `${path.join(".") || "The body"}: ${message}. Send plain logs to /api/ingest.`);
  },
);
