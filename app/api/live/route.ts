import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Liveness: 200 while the process answers, whatever the store does", need: "anyone" },
  () => ({
    status: "alive",
  }),
);
