import { LRUCache } from "lru-cache";
import * as client from "openid-client";
import type { Config } from "@/lib/config/config";
import { messageOf, Problem } from "@/lib/util/problem";
import { cookieFor, originOf, readCookie } from "../session/cookies";
import { safeNextPath } from "./next-path";
import { roleOf } from "./role-mapping";
import type { Principal } from "../roles";

const CALLBACK_PATH = "/api/login/oidc/callback";
const COOKIE = "spoor_login";
const LOGIN_TIMEOUT_MS = 10 * 60_000;

interface PendingLogin {
  /** The value of a cookie, which ties the login to the browser that began it. */
  browser: string;
  verifier: string;
  nonce: string;
  next: string;
}

export interface Oidc {
  begin(headers: Headers, next: string | undefined): Promise<{ location: string; cookie: string }>;
  /** `query` is that of the provider's callback. When the login fails, the problem's details hold `next`. */
  finish(headers: Headers, query: URLSearchParams): Promise<{ principal: Principal; next: string }>;
}

function principalOf(claims: Record<string, unknown>, config: Config): Principal {
  const email = typeof claims.email === "string" ? claims.email : undefined;
  const verified = config.oidcTrustEmail || String(claims.email_verified) === "true";
  const groups = [claims[config.oidcGroupsClaim] ?? []].flat().map(String);
  const name = (verified && email) || String(claims.sub);
  const role = roleOf({ id: verified ? email : undefined, groups }, config);
  if (role) return { name, role };
  if (email && !verified && roleOf({ id: email, groups }, config)) {
    throw new Problem("unverified_email", `The provider has not verified ${email}.`, 403, { user: name });
  }
  throw new Problem("not_allowed", `${name} is in neither editors nor viewers.`, 403, { user: name });
}

/** The authorization code flow, with PKCE, state and nonce. */
export function openOidc(config: Config): Oidc {
  const issuer = new URL(config.oidcIssuer!);
  const pending = new LRUCache<string, PendingLogin>({
    ttl: LOGIN_TIMEOUT_MS,
    maxSize: 10_000_000,
    sizeCalculation: ({ next }) => 500 + next.length,
  });
  let discovered: client.Configuration | undefined;

  // Discovery waits for the first login, so that Spoor can start while its provider is down.
  async function provider(): Promise<client.Configuration> {
    if (discovered) return discovered;
    const { oidcClientId: id, oidcClientSecret: secret } = config;
    const options = { timeout: 10, execute: issuer.protocol === "http:" ? [client.allowInsecureRequests] : [] };
    // Basic is the protocol's default, but some providers accept the secret only in the body.
    const authenticate: client.ClientAuth = (server, ...rest) => {
      const basic = server.token_endpoint_auth_methods_supported?.includes("client_secret_basic") ?? true;
      if (!secret) return client.None()(server, ...rest);
      return (basic ? client.ClientSecretBasic : client.ClientSecretPost)(secret)(server, ...rest);
    };
    return (discovered = await client.discovery(issuer, id!, undefined, authenticate, options));
  }

  async function claimsOf(
    url: URL,
    state: string,
    { verifier, nonce }: PendingLogin,
  ): Promise<Record<string, unknown>> {
    const server = await provider();
    const checks = { pkceCodeVerifier: verifier, expectedState: state, expectedNonce: nonce };
    const tokens = await client.authorizationCodeGrant(server, url, checks);
    const claims = tokens.claims()!;
    const hasAllClaims = claims.email && claims[config.oidcGroupsClaim];
    if (hasAllClaims || !server.serverMetadata().userinfo_endpoint) return claims;
    return { ...claims, ...(await client.fetchUserInfo(server, tokens.access_token, claims.sub)) };
  }

  function providerFailed(error: unknown): never {
    const reason = (error as { error?: string }).error ?? messageOf(error);
    throw new Problem("provider_failed", `The login at ${issuer.host} failed: ${reason}.`, 502);
  }

  return {
    async begin(headers, next) {
      const origin = originOf(headers, config);
      const [state, nonce, verifier] = [client.randomState(), client.randomNonce(), client.randomPKCECodeVerifier()];
      // An existing cookie is reused, so that several tabs can log in at the same time.
      const browser = /^[\w-]{43}$/.exec(readCookie(headers, COOKIE) ?? "")?.[0] ?? client.randomState();
      const location = client.buildAuthorizationUrl(await provider().catch(providerFailed), {
        redirect_uri: origin + CALLBACK_PATH,
        scope: config.oidcScope,
        code_challenge: await client.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
        state,
        nonce,
      });
      pending.set(state, { browser, verifier, nonce, next: safeNextPath(next) });
      return { location: location.href, cookie: cookieFor(origin, COOKIE, browser, LOGIN_TIMEOUT_MS) };
    },
    async finish(headers, query) {
      const state = query.get("state") ?? "";
      const login = pending.get(state);
      if (!login || login.browser !== readCookie(headers, COOKIE)) {
        throw new Problem("login_expired", "This login is too old, or was begun in another browser.", 401);
      }
      pending.delete(state);
      const url = new URL(`${CALLBACK_PATH}?${query}`, originOf(headers, config));
      try {
        const claims = await claimsOf(url, state, login).catch(providerFailed);
        return { principal: principalOf(claims, config), next: login.next };
      } catch (error) {
        const { code, message, status, details } = error as Problem;
        throw new Problem(code, message, status, { ...details, next: login.next });
      }
    },
  };
}
