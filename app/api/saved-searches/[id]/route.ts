import { deleteSearch } from "@/lib/search/saved";
import { route } from "@/lib/server/api/route";

export const DELETE = route({ summary: "Delete a saved search", need: "editor" }, async ({ runtime, params }) => {
  await deleteSearch(runtime.state, params.id!);
  return {};
});
