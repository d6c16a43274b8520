import { configOf } from "@/lib/config/config";
import { ALWAYS } from "@/lib/query/condition";
import { openEmbeddedStore } from "@/lib/store/embedded/open";
import { StoreReader } from "@/lib/store/reader";
import { tempFolder } from "@/testing/temp.mjs";
import { parseChunk } from "../workers/parse-chunk";
import { openIngest } from "../open";
import { feedLoad } from "../feed";
import { SourceRules } from "../workers/source-rules";
import { SourceLoad } from "../source-load";

export const line = (n, rest = "") => `2026-03-14 09:26:53.589 INFO line ${n}${rest}\n`;
export const lines = (from, to) => Array.from({ length: to - from }, (_, n) => line(from + n)).join("");
export const messages = (from, to) => Array.from({ length: to - from }, (_, n) => `line ${from + n}`);

export async function* inChunks(bytes, size = bytes.length) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const rules = new SourceRules(configOf({ tz: "UTC" }));

/** A load that gathers its events in a list. */
export function loadInto(events, options = {}) {
  const destination = async (chunk) => {
    const parsed = [];
    const progress = parseChunk(JSON.parse(JSON.stringify(chunk)), rules, (event) => parsed.push(event));
    return { ...progress, store: async () => (events.push(...parsed), 0) };
  };
  return new SourceLoad("cart.log", destination, { modified: Date.parse("2026-03-14T12:00Z"), ...options });
}

/** Reads a saved file's bytes, arriving in buffers of `size` bytes. */
export async function readBytes(bytes, { size, ...options } = {}) {
  const events = [];
  const load = loadInto(events, options);
  const failure = await feedLoad(inChunks(Buffer.from(bytes), size), load, false, new AbortController().signal).catch(
    (error) => error,
  );
  return { events, failure, summary: load.summary };
}

/** An ingest into a store in memory, or into the one given. */
export async function openLoading(settings = {}, given) {
  const store = given ?? (await openEmbeddedStore());
  const notices = [];
  const report = { progress() {}, summary() {}, done() {}, notice: (message) => notices.push(message) };
  const config = configOf({ tz: "UTC", dataDir: tempFolder(), ...settings });
  const stored = async () => {
    const request = { range: { from: 0, to: 9e12 }, where: ALWAYS, limit: 10_000, oldestFirst: true };
    return (await new StoreReader(store).page(request)).events;
  };
  const storedMessages = async () => (await stored()).map(({ message }) => message);
  return { store, config, ingest: openIngest(store, config, report), notices, stored, storedMessages };
}
