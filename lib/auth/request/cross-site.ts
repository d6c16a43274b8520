import { isIP } from "node:net";
import { hostname } from "node:os";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { isLoopback, withoutBrackets } from "./addresses";

const parseUrl = (url: string): URL | undefined => (URL.canParse(url) ? new URL(url) : undefined);

/** Refuses an unknown Host. Otherwise a page could point its own domain at this machine (DNS rebinding) and count as same-origin. */
export function checkHost(headers: Headers, { host, publicUrl, allowedHosts }: Config): void {
  const name = parseUrl(`http://${headers.get("host") ?? ""}`)?.hostname ?? "";
  const own = [host, hostname(), parseUrl(publicUrl ?? "")?.hostname, ...allowedHosts];
  if (isLoopback(name) || isIP(withoutBrackets(name)) || own.some((known) => known?.toLowerCase() === name)) return;
  const message = `Spoor does not accept the host name “${name}”. If it should, add the name to allowedHosts.`;
  throw new Problem("unknown_host", message, 403);
}

function isOwnOrigin(origin: string, headers: Headers, publicUrl: string | undefined): boolean {
  return origin === parseUrl(publicUrl ?? "")?.origin || parseUrl(origin)?.host === headers.get("host")?.toLowerCase();
}

/** Refuses every cross-origin request except a followed link. Clients that are not browsers send none of these headers, and pass. */
export function checkOrigin(method: string, headers: Headers, { publicUrl }: Config): void {
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  if (site === "same-origin" || site === "none") return;
  if (method === "GET" && headers.get("sec-fetch-mode") === "navigate") return;
  // Browsers send Sec-Fetch-Site only over TLS and to loopback. Without it, Origin decides.
  if (!site && (origin === null || isOwnOrigin(origin, headers, publicUrl))) return;
  const message =
    "This request came from another site's page. If it came from Spoor's own, through a proxy, set publicUrl.";
  throw new Problem("cross_origin", message, 403);
}
