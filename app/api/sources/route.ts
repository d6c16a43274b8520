import { z } from "zod";
import { QUESTION } from "@/lib/server/params";
import { route } from "@/lib/server/route";
import { readVolumes } from "@/lib/sources/volume";
import { select } from "@/lib/store/select";

export const GET = route(
  {
    summary: "Volume, newest event and unread lines of each source",
    need: "viewer",
    shareMs: 2000,
    query: z.object(QUESTION).omit({ q: true }),
  },
  async ({ query, reader }) => readVolumes(reader, (await select(reader, query)).range, query.tz),
);
