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

/** Decides who a request is from. The three optional parts are there when their way of logging in is set. */
export interface Access {
  /** Throws for a request that another site's page made a browser send. */
  screen(method: string, headers: Headers): void;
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

/** `localToken` is the one in server.json, with which `spoor ingest` hands over its lines. */
export async function openAccess(config: Config, localToken: string): Promise<Access> {
  checkAccessSettings(config);
  const open = !hasLogin(config);
  const isTrusted = addressMatcher(config.trustedProxies);
  const ownerOf = tokenAuthenticator(config, localToken);
  const addressOf = (headers: Headers): string => clientAddress(headers, isTrusted);
  // Loaded only when used, which keeps the start on a laptop quick.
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
    screen(method, headers) {
      // Under a name of its own a page gets none of Spoor's cookies, but it can send a proxy's header.
      if (open || config.proxyUserHeader) checkHost(headers, config);
      checkOrigin(method, headers, config);
    },
    async identify(headers) {
      if (open) return { name: config.allowAnonymous ? "anonymous" : "local", role: "editor" };
      const viaProxy = isTrusted(headers.get(PEER_HEADER) ?? "") ? principalFromProxy(headers, config) : undefined;
      return ownerOf(headers.get("authorization")) ?? viaProxy ?? sessions?.read(headers);
    },
    audit: (headers, entry) =>
      writeAudit(config, {
        ...entry,
        address: addressOf(headers),
        requestId: headers.get("x-request-id") ?? undefined,
      }),
  };
}
