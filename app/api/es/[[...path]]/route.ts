import { handleShipperRequest } from "@/lib/ingest/http/shippers";
import { route } from "@/lib/server/api/route";

const speak = (summary: string) =>
  route({ summary, need: "ingest", streams: true }, ({ request, params, runtime }) =>
    handleShipperRequest(request, [params.path ?? []].flat(), runtime.ingest),
  );

export const GET = speak("What shippers ask of Elasticsearch before they send");
export const POST = speak("Store documents sent by Elasticsearch's _bulk or _doc protocol");
export const PUT = POST;
