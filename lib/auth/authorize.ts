import { Problem } from "@/lib/util/problem";
import { hasRole, type RequiredRole, type Principal } from "./roles";

const FORBIDDEN_REASONS: Record<Exclude<RequiredRole, "anyone">, string> = {
  viewer: "may only send logs. Use a token from readTokens to read them",
  editor: "may not change anything. Only an editor may",
  ingest: "may not send logs. Use a token from ingestTokens",
};

export const loginRequired = (): Problem =>
  new Problem("login_required", "Log in, or send an API token as “Authorization: Bearer SECRET”.", 401);

/** Throws a 401 or a 403 unless the caller has the role. */
export function authorize(principal: Principal | undefined, need: RequiredRole): void {
  if (need === "anyone" || hasRole(principal, need)) return;
  throw principal ? new Problem("forbidden", `${principal.name} ${FORBIDDEN_REASONS[need]}.`, 403) : loginRequired();
}

/** Some shippers send their password only after a Basic challenge. A browser gets none, since it would show its own login dialog. */
export function challengeFor(headers: Headers): Record<string, string> {
  const browser = headers.get("user-agent")?.startsWith("Mozilla/");
  return { "www-authenticate": browser ? "Bearer" : 'Basic realm="Spoor", Bearer' };
}
