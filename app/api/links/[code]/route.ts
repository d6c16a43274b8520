import { linkSchema, resolveShortLink } from "@/lib/search/saved";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Get the view that a short link leads to", need: "viewer", response: linkSchema },
  async ({ runtime, params }) => ({ path: await resolveShortLink(runtime.state, params.code!) }),
);
