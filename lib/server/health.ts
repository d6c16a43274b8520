import type { Runtime } from "./runtime";

export interface Health {
  status: "loading" | "ok" | "degraded";
}

const PING_TIMEOUT_MS = 3000;

/** A frozen store never answers, so silence counts as a failure. */
export async function healthOf({ store, loading }: Runtime): Promise<Health> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, PING_TIMEOUT_MS, false)));
  const reachable = await Promise.race([
    store.ping().then(
      () => true,
      () => false,
    ),
    silence,
  ]);
  clearTimeout(timer);
  return { status: !reachable ? "degraded" : loading ? "loading" : "ok" };
}
