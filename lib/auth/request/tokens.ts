import { hash } from "node:crypto";
import type { Config } from "@/lib/config/config";
import type { Principal, Role } from "../roles";

const digest = (secret: string): string => hash("sha256", secret, "hex");
const afterName = (credentials: string): string => credentials.slice(credentials.lastIndexOf(":") + 1);

/** Shippers that speak to Elasticsearch send base64 of NAME:SECRET, as Basic or as ApiKey. */
function secretsIn(authorization: string | null): string[] {
  const [, value] = /^(?:Bearer|Basic|ApiKey) +(\S+)$/i.exec(authorization ?? "") ?? [];
  return value ? [value, Buffer.from(value, "base64").toString()].map(afterName) : [];
}

/** Makes a look-up from an Authorization header to its token's owner. */
export function tokenAuthenticator(
  config: Config,
  localToken: string,
): (authorization: string | null) => Principal | undefined {
  const entries = (tokens: string[], role: Role): [string, Principal][] =>
    tokens.map((token) => [digest(afterName(token)), { name: `token ${token.split(":")[0]}`, role }]);
  // Keyed by digest, so that the time a look-up takes tells nothing about a secret.
  const owners = new Map([
    ...entries(config.readTokens, "viewer"),
    ...entries([...config.ingestTokens, `local:${localToken}`], "ingest"),
  ]);
  return (authorization) =>
    secretsIn(authorization)
      .map((secret) => owners.get(digest(secret)))
      .find(Boolean);
}
