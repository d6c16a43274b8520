import { z } from "zod";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Liveness: 200 while the process runs, even if the store is down",
    need: "anyone",
    response: z.object({ status: z.literal("alive") }),
  },
  () => ({ status: "alive" as const }),
);
