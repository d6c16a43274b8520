import { readFileSync } from "node:fs";
import type { ClientOptions } from "@elastic/elasticsearch";
import type { Config } from "@/lib/config/config";
import { codeOf, Problem } from "@/lib/util/problem";

/** Where the cluster is, and how to authenticate. The URLs hold no credentials. */
interface Address {
  urls: URL[];
  auth?: ClientOptions["auth"];
  ca?: Buffer;
  fingerprint?: string;
}

/**
 * A Cloud ID is `name:base64(host[:port]$cluster[:port]$kibana)`. The client's own decoder is not used, because it
 * fails on a colon in the name and on a port after the cluster.
 */
function urlOfCloudId(id: string): string {
  const decoded = Buffer.from(id.slice(id.lastIndexOf(":") + 1), "base64").toString();
  const match = /^([\w.-]+)(?::(\d+))?\$([\w-]+)(?::(\d+))?(?:\$|$)/.exec(decoded);
  if (!match) throw new Problem("bad_config", "--es-cloud-id is not a Cloud ID. Copy it from the deployment's page.");
  const [, host, sharedPort = "443", cluster, port = sharedPort] = match;
  return `https://${cluster}.${host}:${port}`;
}

function authOf({ esApiKey, esUser, esPassword }: Config, { username, password }: URL): Address["auth"] {
  const key = esApiKey?.trim();
  if (key) return { apiKey: key.includes(":") ? Buffer.from(key).toString("base64") : key };
  // A URL keeps a lone % as it is, which decodeURIComponent would refuse.
  const decode = (text: string): string => decodeURIComponent(text.replace(/%(?![\da-f]{2})/gi, "%25"));
  const user = esUser ?? decode(username);
  return user ? { username: user, password: esPassword ?? decode(password) } : undefined;
}

function readCa(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Problem("bad_config", `--es-ca: ${path} cannot be read (${codeOf(error)}).`);
  }
}

export function addressOf(config: Config): Address {
  const given = (config.esCloudId ? [urlOfCloudId(config.esCloudId)] : (config.es ?? [])).map((url) => new URL(url));
  if (!given[0]) throw new Problem("bad_config", "Name a cluster with --es URL or --es-cloud-id.");
  return {
    urls: given.map(({ origin, pathname }) => new URL(origin + pathname)),
    auth: authOf(config, given.find(({ username }) => username) ?? given[0]),
    ca: config.esCa ? readCa(config.esCa) : undefined,
    fingerprint: config.esFingerprint?.replaceAll(":", "").toUpperCase().match(/../g)?.join(":"),
  };
}
