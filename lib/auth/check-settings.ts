import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { isLoopback } from "./request/addresses";

export const hasLogin = ({ password, viewerPassword, oidcIssuer, proxyUserHeader }: Config): boolean =>
  Boolean(password || viewerPassword || oidcIssuer || proxyUserHeader);

const WAYS_TO_LOG_IN = `Choose how people log in:
  SPOOR_PASSWORD=...    a shared password
  oidcIssuer            your single sign-on, in spoor.yaml
  proxyUserHeader       a proxy that has logged them in, in spoor.yaml
  --allow-anonymous     no login: anybody who can connect may read and change everything
docs/deploying.md has an example of each.`;

function findMistake(config: Config): string | undefined {
  const { host, publicUrl, oidcIssuer, proxyUserHeader, allowAnonymous } = config;
  const exposedAt = !isLoopback(host) ? host : publicUrl && !isLoopback(new URL(publicUrl).hostname) && publicUrl;
  const hasRoleRules = config.editors.length + config.viewers.length > 0;
  const secrets = [...config.readTokens, ...config.ingestTokens].map((token) => token.split(":")[1]);
  if (exposedAt && !hasLogin(config) && !allowAnonymous)
    return `Spoor will not serve your logs on ${exposedAt} with no login. ${WAYS_TO_LOG_IN}`;
  if (allowAnonymous && hasLogin(config))
    return "allowAnonymous is set together with a way to log in. Remove one of them.";
  if (oidcIssuer && !config.oidcClientId) return "oidcIssuer needs oidcClientId: the id that the provider gave Spoor.";
  if (oidcIssuer?.startsWith("http:") && !isLoopback(new URL(oidcIssuer).hostname))
    return "oidcIssuer must begin with https, unless the provider is on this machine.";
  if ((oidcIssuer || proxyUserHeader) && !hasRoleRules)
    return `Say who may come in: set editors or viewers, such as editors: ["@example.com"], or ["*"] for all who can log in.`;
  if (hasRoleRules && !oidcIssuer && !proxyUserHeader)
    return "editors and viewers need oidcIssuer or proxyUserHeader to identify people. With passwords, use password and viewerPassword.";
  if (proxyUserHeader && !config.trustedProxies.length)
    return "proxyUserHeader needs trustedProxies: the proxy's address, since anybody can send that header.";
  if (secrets.length && !hasLogin(config))
    return "readTokens and ingestTokens protect nothing while there is no login. Set a password too.";
  if (new Set(secrets).size < secrets.length)
    return "Two of readTokens and ingestTokens have the same secret. Give each its own.";
  return undefined;
}

/** Refuses settings that would leave Spoor more open than its operator believes. */
export function checkAccessSettings(config: Config): void {
  const mistake = findMistake(config);
  if (mistake) throw new Problem("bad_config", mistake);
}
