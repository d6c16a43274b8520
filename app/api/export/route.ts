import { z } from "zod";
import { exportEvents } from "@/lib/search/events/export";
import { fieldListParam, SORT_PARAM } from "@/lib/search/params";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Download a whole result as CSV or NDJSON",
    need: "viewer",
    audit: "export",
    streams: true,
    query: z.object({
      ...SEARCH_PARAMS,
      format: z.enum(["csv", "ndjson"]).default("csv"),
      columns: fieldListParam(200).prefault("time,level,service,host,traceId,method,path,status,durationMs,message"),
      sort: SORT_PARAM,
    }),
  },
  async ({ reader, query }) => {
    const { total, type, body } = await exportEvents(reader, await parseSelection(reader, query), query);
    const name = `spoor-${new Date().toISOString().slice(0, 19).replaceAll(":", "")}.${query.format}`;
    return new Response(body, {
      headers: {
        "Content-Type": type,
        "Content-Disposition": `attachment; filename="${name}"`,
        "X-Total-Count": String(total),
        "X-Accel-Buffering": "no",
      },
    });
  },
);
