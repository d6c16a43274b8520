import { parseCookie, stringifySetCookie } from "cookie";
import type { Config } from "@/lib/config/config";

/** The origin at which this client reaches Spoor. */
export function originOf(headers: Headers, { publicUrl }: Config): string {
  if (publicUrl) return new URL(publicUrl).origin;
  return `${headers.get("x-forwarded-proto") === "https" ? "https" : "http"}://${headers.get("host")}`;
}

export const readCookie = (headers: Headers, name: string): string | undefined =>
  parseCookie(headers.get("cookie") ?? "")[name];

/** Makes a Set-Cookie value. It is SameSite=Lax, because a link that is followed from a chat or a ticket must carry the login. */
export function cookieFor(origin: string, name: string, value: string, lifetimeMs: number): string {
  const attributes = { path: "/", httpOnly: true, sameSite: "lax", secure: origin.startsWith("https:") } as const;
  return stringifySetCookie({ name, value, maxAge: lifetimeMs / 1000, ...attributes });
}
