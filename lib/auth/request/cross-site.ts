import { isIP } from "node:net";
import { hostname } from "node:os";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { isLoopback, withoutBrackets } from "./addresses";

const parsed = (url: string): URL | undefined => (URL.canParse(url) ? new URL(url) : undefined);

/** A web page can point a name of its own at this machine (DNS rebinding), and would then count as Spoor's own page. */
export function checkHost(headers: Headers, { host, publicUrl, allowedHosts }: Config): void {
  const name = parsed(`http://${headers.get("host") ?? ""}`)?.hostname ?? "";
  const own = [host, hostname(), parsed(publicUrl ?? "")?.hostname, ...allowedHosts];
  if (isLoopback(name) || isIP(withoutBrackets(name)) || own.some((known) => known?.toLowerCase() === name)) return;
  throw new Problem(
    "unknown_host",
    `Spoor does not answer to the name “${name}”. If it should, add the name to allowedHosts.`,
    403,
  );
}

function isOwnOrigin(origin: string, headers: Headers, publicUrl: string | undefined): boolean {
  return origin === parsed(publicUrl ?? "")?.origin || parsed(origin)?.host === headers.get("host")?.toLowerCase();
}

/** Another site's page may link to Spoor, and nothing more. Programs send none of these headers. */
export function checkOrigin(method: string, headers: Headers, { publicUrl }: Config): void {
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  if (site === "same-origin" || site === "none") return;
  if (method === "GET" && headers.get("sec-fetch-mode") === "navigate") return;
  // Browsers send Sec-Fetch-Site only over TLS and to loopback.
  if (!site && (origin === null || isOwnOrigin(origin, headers, publicUrl))) return;
  const message =
    "This request came from another site's page. If it came from Spoor's own, through a proxy, set publicUrl.";
  throw new Problem("cross_origin", message, 403);
}
