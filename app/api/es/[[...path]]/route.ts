import { handleShipperRequest } from "@/lib/ingest/http/shippers";
import { route } from "@/lib/server/api/route";

const shipperRoute = (summary: string) =>
  route({ summary, need: "ingest", streams: true }, ({ request, params, runtime }) =>
    handleShipperRequest(request, [params.path ?? []].flat(), runtime.ingest),
  );

export const GET = shipperRoute("The version, health and set-up checks that shippers make before they send");
export const POST = shipperRoute("Store documents sent by Elasticsearch's _bulk or _doc protocol");
export const PUT = POST;
