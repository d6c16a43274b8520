import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/event/problem";
import type { Principal } from "./roles";

/** Decides who a request is from. */
export interface Access {
  identify(headers: Headers): Promise<Principal | undefined>;
}

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|::1)$/;

/** `localToken` is the one in server.json, with which `spoor ingest` hands over its lines. */
export async function openAccess(config: Config, _localToken: string): Promise<Access> {
  if (!LOOPBACK.test(config.host))
    throw new Problem("bad_config", `Spoor has no login, so it will not serve on ${config.host}.`);
  return { identify: async () => ({ name: "local", role: "editor" }) };
}
