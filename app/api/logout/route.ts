import { requireLoginMethod } from "@/lib/server/api/login";
import { route } from "@/lib/server/api/route";

export const POST = route({ summary: "Log out", need: "viewer", audit: "logout" }, async ({ request, runtime }) => {
  const cookie = await requireLoginMethod(runtime.access.sessions, "password or OIDC").end(request.headers);
  return Response.json({ warnings: [] }, { headers: { "set-cookie": cookie } });
});
