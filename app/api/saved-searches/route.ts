import { listSearches, saveSearch, SEARCH_TO_SAVE } from "@/lib/search/saved";
import { route } from "@/lib/server/api/route";

export const GET = route({ summary: "List saved searches", need: "viewer" }, async ({ runtime, reader }) => ({
  searches: await listSearches(runtime.state, reader),
}));

export const POST = route(
  { summary: "Save a search, replacing any of the same name", need: "editor", body: SEARCH_TO_SAVE },
  async ({ runtime, body, principal }) => ({ search: await saveSearch(runtime.state, body, principal?.name) }),
);
