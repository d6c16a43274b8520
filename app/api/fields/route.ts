import { z } from "zod";
import { fieldEntrySchema, listFields } from "@/lib/search/counts/fields";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "List the fields that queries can name",
    need: "viewer",
    response: z.object({ fields: z.array(fieldEntrySchema) }),
  },
  async ({ reader }) => ({ fields: await listFields(reader) }),
);
