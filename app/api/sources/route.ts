import { z } from "zod";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { adviseServices } from "@/lib/sources/gaps";
import { readVolumes } from "@/lib/sources/volume";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Volume, newest event and unread lines of each source, and what each service's lines lack",
    need: "viewer",
    cacheMs: 2000,
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
  },
  async ({ query, reader }) => {
    const { range } = await parseSelection(reader, query);
    const [volumes, services] = await Promise.all([
      readVolumes(reader, range, query.tz),
      adviseServices(reader, range),
    ]);
    return { ...volumes, services };
  },
);
