import { listFields } from "@/lib/search/fields";
import { route } from "@/lib/server/route";

export const GET = route({ summary: "List the fields that queries can name", need: "viewer" }, async ({ reader }) => ({
  fields: await listFields(reader),
}));
