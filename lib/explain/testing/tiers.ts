import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { explainIncident } from "../explain";

export const START = Date.UTC(2026, 4, 1, 12);
export const ONSET = START + 120_000;
export const END = ONSET + 80_000;

/** mulberry32 */
export function randomFrom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * The logs of three tiers, gate → api → vault, that share nothing with the demo's shop. For each request,
 * `shape` may change any tier's `ms` (its own time), `status`, `fields` and `says` (more lines), or set `skipped`.
 */
export function tierLogs(shape, { perSecond = 3, seed = 1 } = {}) {
  const random = randomFrom(seed);
  const pick = (...values) => values[Math.floor(random() * values.length)];
  const files = { gate: "", api: "", vault: "" };
  for (let time = START, n = 0; time < END; time += (2000 * random()) / perSecond, n++) {
    const tier = (ms, path) => ({ ms: ms * (1 + random()), path, status: 200, fields: {}, says: [] });
    const path = pick("/books", "/loans", `/readers/${1000 + Math.floor(random() * 9000)}`);
    const tiers = { gate: tier(2, path), api: tier(10, path), vault: tier(20, "/query") };
    tiers.gate.fields.country = pick("se", "br", "jp");
    if (random() < 0.02) tiers.api.status = 500;
    shape({ ...tiers, during: time >= ONSET, time, pick, random });

    let [end, below] = [time + 2, 200];
    for (const [depth, service] of [...["gate", "api", "vault"].entries()].reverse()) {
      const { ms, path: url, status, fields, says, skipped } = tiers[service];
      if (skipped) continue;
      end += ms;
      below = status === 200 ? below : status;
      const line = (at, rest) =>
        (files[service] +=
          `${JSON.stringify({ timestamp: new Date(at), service, requestId: `r-${seed}-${n}-x`, level: "info", ...rest })}\n`);
      for (const said of says) line(time + depth + 1, said);
      line(end, {
        message: "handled",
        method: "GET",
        url,
        status: below,
        durationMs: Math.round(end - time - depth),
        ...fields,
      });
    }
  }
  return Object.fromEntries(Object.entries(files).map(([service, text]) => [`${service}.log`, text]));
}

/** Compares the time from `ONSET` with the time before it. */
export async function explainFiles(files, scope?) {
  const store = await storeWith(files);
  const reader = new StoreReader(store);
  const explanation = await explainIncident(reader, { from: ONSET, to: END }, { from: START, to: ONSET }, scope);
  await store.close();
  return { ...explanation, warnings: reader.warnings };
}
