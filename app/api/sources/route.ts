import { z } from "zod";
import { SEARCH_PARAMS } from "@/lib/server/api/params";
import { route } from "@/lib/server/api/route";
import { adviseServices, serviceAdviceSchema } from "@/lib/sources/gaps";
import { readVolumes, sourceVolumeSchema } from "@/lib/sources/volume";
import { parseSelection } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Volume, newest event and unread lines of each source, and what each service's lines lack",
    need: "viewer",
    cacheMs: 2000,
    query: z.object(SEARCH_PARAMS).omit({ q: true }),
    response: z.object({ sources: z.array(sourceVolumeSchema), services: z.array(serviceAdviceSchema) }),
  },
  async ({ query, reader }) => {
    const { range } = await parseSelection(reader, query);
    const [sources, services] = await Promise.all([
      readVolumes(reader, range, query.tz),
      adviseServices(reader, range),
    ]);
    return { sources, services };
  },
);
