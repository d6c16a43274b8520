import type { Principal } from "@/lib/auth/roles";
import { isProblem, Problem } from "@/lib/util/problem";
import { audit } from "./audit";
import type { Runtime } from "../runtime";

export function requireLoginMethod<T>(way: T | undefined, name: string): T {
  if (!way) throw new Problem("not_found", `This Spoor has no login by ${name}.`, 404);
  return way;
}

/** Runs one attempt and audits it. A success gets the session's Set-Cookie value. */
export async function logIn<T extends { principal: Principal }>(
  runtime: Runtime,
  request: Request,
  way: "password" | "oidc",
  attempt: () => Promise<T>,
): Promise<T & { cookie: string }> {
  try {
    const result = await attempt();
    const { name: user, role } = result.principal;
    await audit(runtime, request, { action: "login", outcome: "done", user, role, details: { way } });
    return { ...result, cookie: await runtime.access.sessions!.begin(result.principal, request.headers) };
  } catch (error) {
    // Attempts that cost their sender nothing are left out, so that they cannot fill the disk.
    if (isProblem(error) && !["too_many_attempts", "login_expired"].includes(error.code)) {
      const user = error.details?.user as string | undefined;
      await audit(runtime, request, {
        action: "login",
        outcome: "refused",
        user,
        details: { way, reason: error.message },
      });
    }
    throw error;
  }
}

export function redirect(location: string, cookie?: string): Response {
  return new Response(null, {
    status: 303,
    headers: { location, "cache-control": "no-store", ...(cookie && { "set-cookie": cookie }) },
  });
}

/** Back to the login page, which words the code itself: text from a link could say anything. */
export function redirectToLogin({ log }: Runtime, error: unknown, next?: string): Response {
  if (!isProblem(error)) throw error;
  if (error.code === "provider_failed") log.error(error.message);
  return redirect(
    `/login?${new URLSearchParams({ failed: error.code, next: String(error.details?.next ?? next ?? "/") })}`,
  );
}
