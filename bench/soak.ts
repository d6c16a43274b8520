// Ten minutes of people asking while logs arrive, on loopback. It fails on any failed request, or if memory keeps growing.
import { setTimeout as sleep } from "node:timers/promises";
import { Shop } from "@/lib/demo/shop";
import { messageOf } from "@/lib/util/problem";
import { mb, memoryMb, middleOf, ms, timed, whole, type Report } from "./measure";
import { emptyFolder, serve, type Server } from "./spoor";

const DURATION_MS = 10 * 60_000;
const PEOPLE = 20;
const THINKING_MS = 4000;
const REQUESTS_PER_SECOND = 25;
/** The last quarter's median may exceed the one before it by this much: the store's own cache grows with its data. */
const FLAT = 1.1;

interface Tally {
  times: number[];
  failures: string[];
}

async function attempt({ times, failures }: Tally, ask: () => Promise<unknown>): Promise<void> {
  times.push(await timed(() => ask().catch((error: unknown) => failures.push(messageOf(error)))));
}

/** Sends the shop's lines every second, and gives how many events they held. */
async function ship(spoor: Server, tally: Tally, end: number): Promise<number> {
  const shop = new Shop({ from: Date.now() - 5 * 60_000, to: end, seed: 1, requestsPerSecond: REQUESTS_PER_SECOND });
  for (let last = false; !last; await sleep(1000)) {
    last = Date.now() >= end;
    for (const { file, text } of shop.advance(last ? end : Date.now())) {
      await attempt(tally, async () => {
        const response = await fetch(`${spoor.url}/api/ingest?source=${file}`, { method: "POST", body: text });
        const answer = await response.text();
        if (!response.ok) throw new Error(`/api/ingest: ${answer}`);
      });
    }
  }
  return shop.truth.events;
}

/** What the pages ask, in the order of somebody who follows an alert. */
function tourOf(spoor: Server): (() => Promise<unknown>)[] {
  const range = { from: "now-5m", to: "now" };
  const baseline = { baselineFrom: "now-5m", baselineTo: "now-2m" };
  let cursor = "";
  return [
    () =>
      fetch(`${spoor.url}/errors`).then((page) =>
        page.ok ? page.text() : Promise.reject(new Error(`/errors: ${page.status}`)),
      ),
    () => spoor.get("/api/red", range),
    () => spoor.get("/api/explain", { from: "now-2m", to: "now", ...baseline }),
    async () => {
      const [group] = (await spoor.get<{ groups: { hash: string }[] }>("/api/errors", range)).groups;
      if (group) await spoor.get(`/api/errors/${group.hash}`);
    },
    () => spoor.get("/api/search/histogram", { ...range, q: "level:error" }),
    async () => {
      const { events } = await spoor.get<{ events: { traceId: string }[] }>("/api/search", {
        ...range,
        q: "traceId:*",
      });
      if (events[0]) await spoor.get(`/api/traces/${events[0].traceId}`);
    },
    async () =>
      ({ nextCursor: cursor } = await spoor.get<{ nextCursor: string }>("/api/tail", { q: "level:error", cursor })),
  ];
}

async function browse(spoor: Server, tally: Tally, end: number, person: number): Promise<void> {
  const tour = tourOf(spoor);
  await sleep((person / PEOPLE) * THINKING_MS);
  for (let step = person; Date.now() < end; step++) {
    await attempt(tally, tour[step % tour.length]!);
    await sleep(THINKING_MS);
  }
}

export async function benchSoak(report: Report, durationMs = DURATION_MS): Promise<void> {
  const spoor = await serve(["--data-dir", emptyFolder("soak")]);
  const end = Date.now() + durationMs;
  const reads: Tally = { times: [], failures: [] };
  const writes: Tally = { times: [], failures: [] };
  const memory: number[] = [];
  const watch = setInterval(() => memory.push(memoryMb(spoor.child, "VmRSS")), 1000);
  const people = Array.from({ length: PEOPLE }, (_, person) => browse(spoor, reads, end, person));
  const [sent] = await Promise.all([ship(spoor, writes, end), ...people]);
  clearInterval(watch);
  const { total } = await spoor.get<{ total: number }>("/api/search", { limit: 1 });
  await spoor.stop();

  const failures = [...reads.failures, ...writes.failures];
  const quarters = [0, 1, 2, 3].map((i) =>
    middleOf(memory.slice((i * memory.length) / 4, ((i + 1) * memory.length) / 4)),
  );
  const slow = reads.times.toSorted((a, b) => a - b)[Math.floor(reads.times.length * 0.99)]!;
  report(
    `Soak: ${PEOPLE} people for ${durationMs / 60_000} min while logs arrive`,
    `${whole(failures.length)} of ${whole(reads.times.length + writes.times.length)} requests failed`,
  );
  report("… events stored", `${whole(total)} of ${whole(sent)}`);
  report("… median and 99th percentile of a read", `${ms(middleOf(reads.times))}, ${ms(slow)}`);
  report("… memory in each quarter", quarters.map(mb).join(", "));
  if (failures.length) throw new Error(`Requests failed:\n${[...new Set(failures)].slice(0, 5).join("\n")}`);
  if (total !== sent) throw new Error("Not every event was stored once.");
  if (quarters[3]! > FLAT * quarters[2]!) throw new Error("Memory was still growing at the end.");
}
