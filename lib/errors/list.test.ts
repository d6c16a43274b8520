import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ALWAYS, equals } from "@/lib/query/condition";
import { FileState } from "@/lib/state/file-state";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { findCauses } from "./causes";
import { widenToGroup, readGroupDetail, readOccurrences } from "./detail";
import { listErrorGroups } from "./list";
import { triageIn } from "./triage";

const START = Date.parse("2026-03-04T10:00:00Z");
const at = (minute) => START + minute * 60_000;
const HOUR = { range: { from: START, to: at(60) }, where: ALWAYS };
const folder = mkdtempSync(join(tmpdir(), "spoor-errors-"));
const state = new FileState(folder);

const line = (service, time, rest) =>
  JSON.stringify({ timestamp: new Date(time).toISOString(), level: "error", service, message: "failed", ...rest });
const stack = (type, site, message = "no") => `${type}: ${message}\n\tat com.shop.${site}(Shop.java:1)`;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();
const NPE = "java.lang.NullPointerException";

/** The web tier gives up after a second; the bank's own error comes later, and is still the deeper one. */
function timedOutRequest(i) {
  const [time, requestId] = [at(45 + i), `request-${i}`];
  const handled = (service, url, end, duration, spans) =>
    line(service, end, { requestId, method: "POST", url, status: 500, duration, ...spans });
  return [
    line("web", time + 1000, { requestId, spanId: `a${i}`, stack: stack("GaveUpException", "Web.pay") }),
    handled("web", "/pay", time + 1001, 1001, { spanId: `a${i}` }),
    line("bank", time + 3000, { requestId, spanId: `b${i}`, stack: stack("LockException", "Bank.charge") }),
    handled("bank", "/charge", time + 3001, 2995, { spanId: `b${i}`, parentSpanId: `a${i}` }),
  ];
}

let store;
beforeAll(async () => {
  const lines = [
    ...times(60, (i) => line("web", at(i), { level: "info" })),
    ...times(30, (i) =>
      line("cart", at(2 * i), {
        userId: "u1",
        host: `cart-${i % 3 ? 1 : 2}`,
        stack: stack("SteadyException", "Cart.add", i % 2 ? `item ${i} is gone` : "cart is full"),
      }),
    ),
    ...times(12, timedOutRequest),
    ...times(5, (i) => line("cart", at(50 + i), { userId: `u${i}`, stack: stack("OldException", "Cart.drop") })),
    line("cart", at(-3000), { stack: stack("OldException", "Cart.drop") }),
    ...times(3, (i) => line("cart", at(i - 600), { stack: stack(NPE, "Cart.total") })),
    line("cart", at(-500), { stack: stack(NPE, "Cart.rare") }),
    ...times(4, (i) => line("cart", at(10 * i), { message: `failed\n${NPE}` })),
  ];
  store = await storeWith({ "shop.log": lines.join("\n") });
});
afterAll(async () => {
  await store.close();
  rmSync(folder, { recursive: true });
});

const list = (options, selection = HOUR) => listErrorGroups(new StoreReader(store), selection, { state, ...options });
const groupOf = async (type, options) => (await list(options)).groups.find((group) => group.type === type);
const typesOf = (groups) => groups.map(({ type }) => type);

test("groups come largest first, and lines that only report a status are kept apart", async () => {
  const { groups, echoes, edges } = await list();
  expect(groups.map(({ count }) => count)).toEqual([30, 12, 12, 5, 4]);
  expect(groups[0]).toMatchObject({
    services: ["cart"],
    site: "Cart.add (Shop.java:1)",
    firstSeen: "2026-03-04T10:00:00.000Z",
    lastSeen: "2026-03-04T10:58:00.000Z",
  });
  expect(groups[0].trend).toEqual(edges.slice(1).map(() => 1));
  expect(echoes.map(({ message }) => message).sort()).toEqual(["/charge answered 500", "/pay answered 500"]);
});

test("other orders, and a limit that does not change the totals", async () => {
  expect(await list({ sort: "users", limit: 1 })).toMatchObject({
    groups: [{ type: "OldException", users: 5 }],
    totals: { all: 5 },
  });
  expect((await list({ sort: "newest" })).groups[0].type).toBe("OldException");
  expect(typesOf((await list({ sort: "rising" })).groups.slice(0, 2)).sort()).toEqual([
    "GaveUpException",
    "LockException",
  ]);
  expect((await groupOf("SteadyException")).rising).toBe(false);
});

test("a group is new only if the week before the range lacks it", async () => {
  const fresh = typesOf((await list()).groups.filter(({ isNew }) => isNew));
  expect(fresh).toContain("LockException");
  expect(fresh).not.toContain("OldException");
});

test("a group that is there from the first of the logs is not new", async () => {
  const young = await storeWith({
    "a.log": times(20, (i) => line("cart", at(i), { stack: stack("SteadyException", "Cart.add") })).join("\n"),
  });
  expect((await listErrorGroups(new StoreReader(young), HOUR, { state })).groups).toMatchObject([{ isNew: false }]);
  await young.close();
});

test("an error follows from its callee's, even one logged later or left out by the query", async () => {
  const [caller, callee] = [await groupOf("GaveUpException"), await groupOf("LockException")];
  const causes = await findCauses(new StoreReader(store), { ...HOUR, where: equals("service", "web") });
  expect(causes.get(caller.hash)).toMatchObject({ hash: callee.hash, service: "bank", shared: 8, sampled: 8 });
  expect((await findCauses(new StoreReader(store), HOUR)).has(callee.hash)).toBe(false);
});

test("a request line is an echo when its real error is grouped, and an error when it is not", async () => {
  const ended = (requestId, error) =>
    line("web", at(2), { requestId, method: "GET", url: "/a", status: 500, duration: 5, error: { message: error } });
  const lines = [
    line("web", at(2) - 2, { requestId: "request-1", stack: stack("RealException", "Web.a") }),
    ended("request-1", "Internal error"),
    ended("request-2", "Card declined"),
  ];
  const small = await storeWith({ "a.log": lines.join("\n") });
  const { groups, echoes } = await listErrorGroups(new StoreReader(small), HOUR, { state });
  expect(groups.map(({ message }) => message).sort()).toEqual(["Card declined", "no"]);
  expect(echoes).toMatchObject([{ message: "Internal error", followsFrom: { type: "RealException" } }]);
  await small.close();
});

test("an exception that lost its stack points to the largest earlier group of its type", async () => {
  const { likelyGroup } = await groupOf(NPE);
  const reader = new StoreReader(store);
  const detail = await readGroupDetail(reader, likelyGroup.hash, await widenToGroup(reader, likelyGroup.hash, HOUR), {
    state,
  });
  expect(detail).toMatchObject({ count: 3, site: "Cart.total (Shop.java:1)" });
  expect(reader.warnings).toMatchObject([{ code: "range_widened" }]);
});

test("a resolved group that returns is regressed, and an ignored one stays off the open list", async () => {
  const { hash } = await groupOf("SteadyException");
  const mark = (newState, minute) =>
    triageIn(state).put(hash, { hash, state: newState, note: "", by: "ana", at: new Date(at(minute)).toISOString() });
  const openState = async () => (await groupOf("SteadyException", { show: "open" }))?.state;
  await mark("resolved", 59);
  expect(await openState()).toBeUndefined();
  await mark("resolved", 30);
  expect(await openState()).toBe("regressed");
  await mark("ignored", 30);
  expect(await openState()).toBeUndefined();
  expect((await list()).totals).toEqual({ open: 4, resolved: 0, ignored: 1, all: 5 });
});

test("a group's detail has its variants and spread, with routes taken from its requests", async () => {
  const detailOf = async (type) => readGroupDetail(new StoreReader(store), (await groupOf(type)).hash, HOUR, { state });
  const { variants, spread, shared } = await detailOf("SteadyException");
  expect(variants).toEqual([
    { value: "cart is full", count: 15 },
    { value: "item <n> is gone", count: 15 },
  ]);
  expect(spread.host.shares).toEqual([
    { value: "cart-1", count: 20 },
    { value: "cart-2", count: 10 },
  ]);
  expect(shared).toContainEqual({ label: "Thrown in", value: "Cart.add" });
  expect((await detailOf("LockException")).spread.route).toEqual({
    shares: [{ value: "/charge", count: 12 }],
    total: 12,
  });
});

test.each([-1, 1])("a group's only service has all of it, though the reads differ by %i line", async (lines) => {
  const moving = {
    ...store,
    async aggregate(request, call) {
      const rows = await store.aggregate(request, call);
      return request.by?.[0]?.terms === "service" ? rows.map((row) => ({ ...row, count: row.count + lines })) : rows;
    },
  };
  const { spread } = await readGroupDetail(new StoreReader(moving), (await groupOf("SteadyException")).hash, HOUR, {
    state,
  });
  expect(spread.service).toMatchObject({ shares: [{ count: 30 + lines }], total: 30 + lines });
});

test("occurrences page to the end, and an unknown group says so", async () => {
  const reader = new StoreReader(store);
  const { hash } = await groupOf("SteadyException");
  const first = await readOccurrences(reader, hash, HOUR, { limit: 20 });
  const second = await readOccurrences(reader, hash, HOUR, { limit: 20, cursor: first.nextCursor });
  expect(new Set([...first.events, ...second.events].map(({ id }) => id)).size).toBe(30);
  expect(second.nextCursor).toBeUndefined();
  await expect(readGroupDetail(reader, "0123456789abcdef", HOUR, { state })).rejects.toMatchObject({ status: 404 });
});
