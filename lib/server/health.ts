import { z } from "zod";
import type { Runtime } from "./runtime";

export const healthSchema = z.object({ status: z.enum(["loading", "ok", "degraded"]) });
export type Health = z.infer<typeof healthSchema>;

const PING_TIMEOUT_MS = 3000;

/** A frozen store never responds to a ping, so a ping that takes too long counts as failed. */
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
