import { hash } from "node:crypto";
import type { Config } from "@/lib/config/config";
import type { Principal, Role } from "../roles";

const digest = (secret: string): string => hash("sha256", secret, "hex");
const secretOf = (credentials: string): string => credentials.slice(credentials.lastIndexOf(":") + 1);

/** Tries the header's value as it is and decoded, since shippers send NAME:SECRET in base64, as Basic or ApiKey. */
function secretsIn(authorization: string | null): string[] {
  const [, value] = /^(?:Bearer|Basic|ApiKey) +(\S+)$/i.exec(authorization ?? "") ?? [];
  return value ? [value, Buffer.from(value, "base64").toString()].map(secretOf) : [];
}

/** Makes a function that finds the principal whose API token an Authorization header carries. */
export function tokenAuthenticator(config: Config, localToken: string) {
  const entries = (tokens: string[], role: Role): [string, Principal][] =>
    tokens.map((token) => [digest(secretOf(token)), { name: `token ${token.split(":")[0]}`, role }]);
  // The map is keyed by digest, so that the time a look-up takes reveals nothing about a secret.
  const owners = new Map([
    ...entries(config.readTokens, "viewer"),
    ...entries([...config.ingestTokens, `local:${localToken}`], "ingest"),
  ]);
  return (authorization: string | null): Principal | undefined =>
    secretsIn(authorization)
      .map((secret) => owners.get(digest(secret)))
      .find(Boolean);
}
