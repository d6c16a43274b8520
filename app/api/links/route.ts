import { linkSchema, createShortLink } from "@/lib/search/saved";
import { route } from "@/lib/server/api/route";

export const POST = route(
  { summary: "Make a short link to a view", need: "viewer", audit: "share", body: linkSchema, response: linkSchema },
  async ({ runtime, body }) => ({ path: `/l/${await createShortLink(runtime.state, body.path)}` }),
);
