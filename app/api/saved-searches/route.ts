import { z } from "zod";
import { savedSearchSchema, listSearches, saveSearch, searchToSaveSchema } from "@/lib/search/saved";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "List saved searches", need: "viewer", response: z.object({ searches: z.array(savedSearchSchema) }) },
  async ({ runtime, reader }) => ({ searches: await listSearches(runtime.state, reader) }),
);

export const POST = route(
  {
    summary: "Save a search, replacing any of the same name",
    need: "editor",
    body: searchToSaveSchema,
    response: z.object({ search: savedSearchSchema }),
  },
  async ({ runtime, body, principal }) => ({ search: await saveSearch(runtime.state, body, principal?.name) }),
);
