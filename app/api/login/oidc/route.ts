import { z } from "zod";
import { redirectToLogin, requireLoginMethod, redirect } from "@/lib/server/api/login";
import { route } from "@/lib/server/api/route";

export const GET = route(
  {
    summary: "Send the browser to the OIDC provider",
    need: "anyone",
    query: z.object({ next: z.string().optional().describe("The page to open after the login") }),
  },
  ({ query, request, runtime }) =>
    requireLoginMethod(runtime.access.oidc, "OIDC")
      .begin(request.headers, query.next)
      .then(
        ({ location, cookie }) => redirect(location, cookie),
        (error) => redirectToLogin(runtime, error, query.next),
      ),
);
