import type { Principal } from "@/lib/auth/roles";
import { isProblem, Problem } from "@/lib/util/problem";
import { audit } from "./audit";
import type { Runtime } from "../runtime";

export function requireLoginMethod<T>(method: T | undefined, name: string): T {
  if (!method) throw new Problem("not_found", `This Spoor has no login by ${name}.`, 404);
  return method;
}

/** Runs one login attempt and audits it. On success, `cookie` is the new session's Set-Cookie value. */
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
    // These two refusals are not rate-limited, so auditing them would let anybody fill the disk.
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

/** Only the error's code goes in the URL. If the login page showed text from its URL, a forged link could make it say anything. */
export function redirectToLogin({ log }: Runtime, error: unknown, next?: string): Response {
  if (!isProblem(error)) throw error;
  if (error.code === "provider_failed") log.error(error.message);
  return redirect(
    `/login?${new URLSearchParams({ failed: error.code, next: String(error.details?.next ?? next ?? "/") })}`,
  );
}
