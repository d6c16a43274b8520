import { redirectToLogin, logIn, requireLoginMethod, redirect } from "@/lib/server/api/login";
import { route } from "@/lib/server/api/route";

export const GET = route(
  { summary: "Where the OIDC provider sends the browser back", need: "anyone" },
  ({ request, runtime }) => {
    const oidc = requireLoginMethod(runtime.access.oidc, "OIDC");
    return logIn(runtime, request, "oidc", () => oidc.finish(request.headers, new URL(request.url).searchParams)).then(
      ({ next, cookie }) => redirect(next, cookie),
      (error) => redirectToLogin(runtime, error),
    );
  },
);
