// The part of the conformance suite that samples and counts of requests rest on.
import { afterAll, beforeAll, expect, test } from "vitest";
import { allOf, ALWAYS, equals, exists, not } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { StoreReader } from "../reader";
import { event, START } from "./sample-events";
import { allPages } from "./stores";

const LINES = 4000;
const HALF_TIME = START + (LINES / 2) * 1000;

export function describeSampling(open) {
  let reader;
  beforeAll(async () => {
    reader = new StoreReader(await open());
    const span = (i) => ({ spanId: `s${i >> 1}`, pid: "7", thread: i < 10 ? "scheduling-1" : `exec-${i % 2}` });
    await reader.store.append(
      Array.from({ length: LINES }, (_, i) => event(i, { span: span(i), traceId: `t${i % 4}` })),
    );
    await reader.store.refresh();
  });
  afterAll(() => reader.store.close());

  const picked = async (share, more) =>
    (await allPages(reader, { range: ALL_TIME, where: ALWAYS, limit: 1000, oldestFirst: true, share, ...more })).map(
      ({ position }) => position,
    );

  test("picks a share evenly over time, and the same lines however it is paged or narrowed", async () => {
    const lines = await picked(0.2);
    const early = lines.filter((position) => position < LINES / 2);
    // Five standard deviations.
    for (const count of [early.length, lines.length - early.length]) expect(Math.abs(count - 400)).toBeLessThan(90);
    expect(await picked(0.2, { limit: 170, oldestFirst: false })).toEqual(lines.toReversed());
    expect(await picked(0.2, { range: { from: START, to: HALF_TIME } })).toEqual(early);
    expect(await picked(0.2, { where: equals("traceId", "t1"), limit: 2000 })).toEqual(
      lines.filter((position) => position % 4 === 1),
    );
    expect(lines).toEqual(expect.arrayContaining(await picked(0.05)));
    expect([(await picked(0)).length, (await picked(1)).length]).toEqual([0, LINES]);
  });

  test("counts the spans of each period, less those of some threads", async () => {
    const rows = await reader.aggregate({
      range: ALL_TIME,
      where: allOf(exists("spanId"), not({ op: "pattern", field: "thread", parts: ["", "scheduling-", ""] })),
      by: [
        { terms: "pid", size: 5 },
        { buckets: "time", edges: [START, HALF_TIME, START + LINES * 1000] },
      ],
      metrics: { spans: { op: "distinct", field: "spanId" }, threads: { op: "distinct", field: "thread" } },
    });
    expect(Object.fromEntries(rows.map(({ keys, values }) => [keys.join(), values]))).toEqual({
      "7,0": { spans: 995, threads: 2 },
      "7,1": { spans: 1000, threads: 2 },
    });
  });
}
