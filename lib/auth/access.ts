import type { Config } from "@/lib/config/config";
import { clientAddress, addressMatcher, PEER_HEADER } from "./request/addresses";
import { writeAudit, type AuditEntry } from "./audit";
import { checkHost, checkOrigin } from "./request/cross-site";
import { checkAccessSettings, hasLogin } from "./check-settings";
import type { Oidc } from "./login/oidc";
import type { PasswordCheck } from "./login/password";
import { roleOf } from "./login/role-mapping";
import type { Principal } from "./roles";
import type { Sessions } from "./session/sessions";
import { tokenAuthenticator } from "./request/tokens";

/** Authenticates requests. `sessions`, `checkPassword` and `oidc` are present only where such a login is configured. */
export interface Access {
  /** Throws if a page of another site made the browser send this request (CSRF or DNS rebinding). */
  rejectCrossSite(method: string, headers: Headers): void;
  identify(headers: Headers): Promise<Principal | undefined>;
  addressOf(headers: Headers): string;
  audit(headers: Headers, entry: AuditEntry): Promise<void>;
  sessions?: Sessions;
  checkPassword?: PasswordCheck;
  oidc?: Oidc;
}

function principalFromProxy(headers: Headers, config: Config): Principal | undefined {
  const name = config.proxyUserHeader && headers.get(config.proxyUserHeader);
  if (!name) return undefined;
  const groups = (config.proxyGroupsHeader && headers.get(config.proxyGroupsHeader)) || "";
  const role = roleOf({ id: name, groups: groups.split(",").map((group) => group.trim()) }, config);
  return role && { name, role };
}

/** `localToken` is the ingest token in server.json, which `spoor ingest` uses to send lines to this server. */
export async function openAccess(config: Config, localToken: string): Promise<Access> {
  checkAccessSettings(config);
  const noLogin = !hasLogin(config);
  const isTrusted = addressMatcher(config.trustedProxies);
  const principalFromToken = tokenAuthenticator(config, localToken);
  const addressOf = (headers: Headers): string => clientAddress(headers, isTrusted);
  // The login libraries are loaded only when they are used, which keeps start-up quick.
  const checkPassword =
    config.password || config.viewerPassword
      ? await (await import("./login/password")).openPasswordCheck(config)
      : undefined;
  const oidc = config.oidcIssuer ? (await import("./login/oidc")).openOidc(config) : undefined;
  const sessions = checkPassword || oidc ? await (await import("./session/sessions")).openSessions(config) : undefined;

  return {
    sessions,
    checkPassword,
    oidc,
    addressOf,
    rejectCrossSite(method, headers) {
      // A page that uses DNS rebinding gets none of Spoor's cookies, so a session login needs no Host check.
      // The check is needed with no login, and with a proxy's header, which such a page can send.
      if (noLogin || config.proxyUserHeader) checkHost(headers, config);
      checkOrigin(method, headers, config);
    },
    async identify(headers) {
      if (noLogin) return { name: config.allowAnonymous ? "anonymous" : "local", role: "editor" };
      const viaProxy = isTrusted(headers.get(PEER_HEADER) ?? "") ? principalFromProxy(headers, config) : undefined;
      return principalFromToken(headers.get("authorization")) ?? viaProxy ?? sessions?.read(headers);
    },
    audit(headers, entry) {
      const requestId = headers.get("x-request-id") ?? undefined;
      return writeAudit(config, { ...entry, address: addressOf(headers), requestId });
    },
  };
}
