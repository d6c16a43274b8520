import { createHmac, randomBytes, randomUUID } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { jwtVerify, SignJWT, type JWTPayload } from "jose";
import writeFileAtomic from "write-file-atomic";
import type { Config } from "@/lib/config/config";
import { messageOf, Problem } from "@/lib/util/problem";
import { cookieFor, originOf, readCookie } from "./cookies";
import { openLogouts } from "./logouts";
import type { Principal, Role } from "../roles";

const COOKIE = "spoor_session";
const KEY_BYTES = 32;

export interface Sessions {
  read(headers: Headers): Promise<Principal | undefined>;
  /** `begin` and `end` return a Set-Cookie value. */
  begin(principal: Principal, headers: Headers): Promise<string>;
  end(headers: Headers): Promise<string>;
}

async function readOrCreateSecret(dataDir: string): Promise<Buffer> {
  const path = join(dataDir, "session.key");
  const stored = await readFile(path).catch(() => undefined);
  if (stored?.length === KEY_BYTES) return stored;
  const secret = randomBytes(KEY_BYTES);
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    await writeFileAtomic(path, secret, { mode: 0o600 });
  } catch (error) {
    throw new Problem("bad_config", `Logins need a key in ${path}: ${messageOf(error)}. Choose another --data-dir.`);
  }
  return secret;
}

/** A session is a signed cookie (a JWT), so it survives a restart and needs no store. */
export async function openSessions(config: Config): Promise<Sessions> {
  const { password, viewerPassword, oidcIssuer, editors, viewers, sessionLifetime } = config;
  // The signing key depends on who may log in, so that a change to those settings logs everybody out.
  const rules = JSON.stringify([password, viewerPassword, oidcIssuer, editors, viewers]);
  const secret = await readOrCreateSecret(config.dataDir);
  const key = createHmac("sha256", secret).update(rules).digest();
  const logouts = await openLogouts(config.dataDir);

  async function claimsOf(headers: Headers): Promise<JWTPayload | undefined> {
    const token = readCookie(headers, COOKIE);
    const verified = token ? await jwtVerify(token, key, { algorithms: ["HS256"] }).catch(() => undefined) : undefined;
    return verified && !logouts.has(verified.payload.jti!) ? verified.payload : undefined;
  }

  return {
    async read(headers) {
      const claims = await claimsOf(headers);
      return claims && { name: claims.sub!, role: claims.role as Role, session: true };
    },
    async begin({ name, role }, headers) {
      const token = await new SignJWT({ role, sub: name, jti: randomUUID() })
        .setProtectedHeader({ alg: "HS256" })
        .setExpirationTime(new Date(Date.now() + sessionLifetime))
        .sign(key);
      return cookieFor(originOf(headers, config), COOKIE, token, sessionLifetime);
    },
    async end(headers) {
      const claims = await claimsOf(headers);
      if (claims) await logouts.add(claims.jti!, claims.exp! * 1000);
      return cookieFor(originOf(headers, config), COOKIE, "", 0);
    },
  };
}
