import { PassThrough, Readable } from "node:stream";
import { messageOf } from "@/lib/util/problem";
import type { Runtime } from "@/lib/server/runtime";
import { MINUTE_MS } from "@/lib/time/units";
import { seedExamples } from "./examples";
import { Shop } from "./shop";

const TICK_MS = 1000;

/** Streams what the shop logs from `since` on into the store, a stream for each file. Returns a function that stops it. */
function streamLiveLogs({ ingest }: Runtime, shop: Shop, since: number): () => Promise<void> {
  const streams = new Map<string, PassThrough>();
  const loads: Promise<unknown>[] = [];
  let time = since;
  const timer = setInterval(() => {
    // After the machine has slept, catch up a little at a time.
    time = Math.min(Date.now(), time + 5 * MINUTE_MS);
    for (const { file, text } of shop.advance(time)) {
      if (!streams.has(file)) {
        const stream = new PassThrough();
        streams.set(file, stream);
        const load = ingest.loadStream(file, stream).catch((error: unknown) => {
          console.error(`The demo could not store ${file}: ${messageOf(error)}`);
          streams.delete(file);
        });
        loads.push(load);
      }
      streams.get(file)!.write(text);
    }
  }, TICK_MS);
  return async () => {
    clearInterval(timer);
    for (const stream of streams.values()) stream.end();
    await Promise.all(loads);
  };
}

/** Loads the shop's last hour and then keeps it running. A bad release went out 14 minutes ago, and is rolled back in 10. */
export function runDemo(runtime: Runtime): { loaded: Promise<void>; stop(): Promise<void> } {
  const now = Date.now();
  const shop = new Shop({
    from: now - 60 * MINUTE_MS,
    to: Infinity,
    requestsPerSecond: 2,
    incident: { kind: "bad-release", from: now - 14 * MINUTE_MS, to: now + 10 * MINUTE_MS },
    zone: runtime.config.tz,
  });
  let stopLive: (() => Promise<void>) | undefined;
  let stopped = false;

  async function load(): Promise<void> {
    await seedExamples(runtime);
    // The past hour is in rotated files, as it would be on a server.
    const history = shop.advance(now);
    await Promise.all(
      history.map(({ file, text }) => runtime.ingest.loadStream(`${file}.1`, Readable.from([Buffer.from(text)]))),
    );
    await runtime.store.refresh();
    if (!stopped) stopLive = streamLiveLogs(runtime, shop, now);
  }

  const loaded = load();
  return {
    loaded,
    async stop() {
      stopped = true;
      await Promise.allSettled([loaded]);
      await stopLive?.();
    },
  };
}
