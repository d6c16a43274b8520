import { describe, expect, test } from "vitest";
import { deleteRule, muteRule, saveRule } from "../rules/rules";
import { ruleDraftSchema } from "../rules/schema";
import { at, watch } from "../testing/watch";

const ERRORS = { kind: "count", query: "level:error", threshold: 2 };
const ERROR = { level: "error" };

async function breached(draft = {}, settings = {}) {
  const watched = await watch({ ...ERRORS, ...draft }, settings);
  await watched.log(0, 3, ERROR);
  return watched;
}

test("a webhook gets one firing and one recovery, with links to that time", async () => {
  const { checkAt, log, receiver, overview } = await watch({ ...ERRORS, name: "Errors" });
  await log(0, 2, ERROR);
  await checkAt(1);
  expect((await overview(1)).rules[0].state).toBe("ok");
  await log(1, 1, ERROR);
  for (const minute of [2, 3, 4, 7, 8]) await checkAt(minute);
  expect(receiver.taken).toMatchObject([
    { status: "firing", title: "Firing: Errors", value: 3, summary: "3 matching events in the last 5m." },
    { status: "recovered", value: 0, since: "2026-03-03T09:02:00.000Z" },
  ]);
  expect(decodeURIComponent(receiver.taken[0].url)).toBe(
    "https://spoor.example/incident?from=2026-03-03T08:27:00.000Z&to=2026-03-03T09:02:00.000Z",
  );
  expect(new URL(receiver.taken[0].evidenceUrl).searchParams.get("q")).toBe("level:error");
});

test("with a hold, a blip neither fires nor recovers", async () => {
  const { checkAt, log, sent, overview } = await watch({ ...ERRORS, window: "1m", hold: "2m" });
  const seen = [];
  for (const [minute, bad] of [1, 0, 1, 1, 1, 0, 1, 0, 0, 0].entries()) {
    if (bad) await log(minute + 0.5, 3, ERROR);
    await checkAt(minute + 1);
    seen.push((await overview(minute + 1)).rules[0].state);
  }
  expect(seen.join(" ")).toBe("pending ok pending pending firing firing firing firing firing ok");
  expect(sent()).toEqual(["firing", "recovered"]);
});

test("after a restart between firing and notifying, the notification is still sent, and only once", async () => {
  const { checker, start, checkAt, sent } = await breached();
  await checker.check(at(1));
  expect(sent()).toEqual([]);
  await checkAt(2, start());
  await checkAt(3, start());
  await checkAt(9, start());
  expect(sent()).toEqual(["firing", "recovered"]);
});

test("a firing whose value overflowed is not repeated after a restart", async () => {
  const { log, checkAt, start, sent, errors, overview } = await watch({ kind: "p95", threshold: 500 });
  await log(0, 20, { url: "/cart", statusCode: 200, durationMs: 1e307 });
  await checkAt(1);
  await checkAt(2, start());
  expect([sent(), errors]).toEqual([["firing"], []]);
  expect((await overview(2)).notices).toMatchObject([{ value: null }]);
});

test("a webhook's own headers replace Spoor's, in whatever case they are written", async () => {
  const { checkAt, config, receiver } = await breached();
  config.webhooks[0].headers = { "Content-Type": "application/json; charset=utf-8" };
  await checkAt(1);
  expect(receiver.tries[0].headers["content-type"]).toBe("application/json; charset=utf-8");
});

describe("a webhook that fails", () => {
  test("is tried at growing intervals, and gets the notifications in order", async () => {
    const { checker, checkAt, receiver, sent, overview } = await breached();
    receiver.answer.status = 503;
    await checkAt(1);
    await checker.deliver(at(1) + 999);
    expect(receiver.tries).toHaveLength(1);
    await checker.deliver(at(1) + 1000);
    expect(checker.nextDeliveryAt).toBe(at(1) + 3000);
    await checkAt(9);
    expect((await overview(9)).notices[1].deliveries).toMatchObject([{ state: "waiting", error: "It answered 503." }]);
    receiver.answer.status = 200;
    await checkAt(10);
    await checker.deliver(at(10));
    expect(sent()).toEqual(["firing", "recovered"]);
    expect(new Set(receiver.tries.map(({ headers }) => headers["idempotency-key"])).size).toBe(2);
    expect(checker.nextDeliveryAt).toBe(Infinity);
  });

  test("is not retried before its Retry-After", async () => {
    const { checker, checkAt, receiver } = await breached();
    Object.assign(receiver.answer, { status: 429, headers: { "retry-after": "40" } });
    await checkAt(1);
    expect(checker.nextDeliveryAt).toBe(at(1) + 40_000);
  });

  test("is not followed to another address, and is given up on when it keeps refusing", async () => {
    const { checkAt, receiver, overview } = await breached({ window: "1h" });
    Object.assign(receiver.answer, { status: 307, headers: { location: "/elsewhere" } });
    for (let minute = 1; minute <= 7; minute++) await checkAt(minute);
    expect(receiver.tries.map(({ path }) => path)).toEqual(Array(5).fill("/hook/s3cr3t"));
    expect((await overview(7)).notices[0].deliveries[0]).toMatchObject({ state: "failed", attempts: 5 });
  });

  test("never has its address shown", async () => {
    const { checkAt, receiver, overview } = await breached();
    receiver.stop();
    await checkAt(1);
    const shown = JSON.stringify(await overview(1));
    expect(shown).toContain("ECONNREFUSED");
    expect(shown).not.toMatch(/s3cr3t|127\.0\.0\.1/);
  });
});

describe("a mute", () => {
  test("suppresses a firing and its recovery", async () => {
    const { state, rule, checkAt, sent, overview } = await breached();
    await muteRule(state, rule.id, at(60));
    for (const minute of [1, 2, 9]) await checkAt(minute);
    expect(sent()).toEqual([]);
    expect((await overview(9)).notices).toMatchObject([{ type: "recovered" }, { type: "firing", muted: true }]);
  });

  test("that ends while the rule still fires lets the firing be sent", async () => {
    const { state, rule, checkAt, sent } = await breached();
    await muteRule(state, rule.id, at(2));
    for (const minute of [1, 3, 4]) await checkAt(minute);
    expect(sent()).toEqual(["firing"]);
  });

  test("does not suppress the recovery of a firing that was sent", async () => {
    const { state, rule, checkAt, sent } = await breached();
    await checkAt(1);
    await muteRule(state, rule.id, at(60));
    await checkAt(9);
    expect(sent()).toEqual(["firing", "recovered"]);
  });
});

describe("a store that cannot be reached", () => {
  test("is reported once, and is no recovery", async () => {
    const { checkAt, faults, sent, overview } = await breached();
    await checkAt(1);
    faults.store.down = true;
    for (const minute of [9, 10, 11]) await checkAt(minute);
    expect(await overview(11)).toMatchObject({ outage: { since: at(9) }, rules: [{ state: "firing" }] });
    expect(sent()).toEqual(["firing", "unreachable"]);
    faults.store.down = false;
    await checkAt(12);
    expect(sent().slice(2).sort()).toEqual(["reachable", "recovered"]);
  });

  test("for one check notifies nobody, and is not taken for a silence", async () => {
    const { checkAt, faults, sent, overview } = await breached({ kind: "silence", query: "" });
    faults.store.down = true;
    await checkAt(1);
    expect((await overview(1)).rules[0].state).toBe("unchecked");
    faults.store.down = false;
    await checkAt(2);
    expect(sent()).toEqual([]);
  });

  test("is reported even when it holds the rules too", async () => {
    const { checkAt, faults, sent, errors, overview } = await breached({ window: "1h" }, { state: "elasticsearch" });
    await checkAt(1);
    faults.store.down = faults.state.down = true;
    for (const minute of [2, 3, 20]) await checkAt(minute);
    expect(errors[0]).toBe("Alert rules could not be read: The cluster does not answer.");
    faults.store.down = faults.state.down = false;
    await checkAt(21);
    expect(sent()).toEqual(["firing", "unreachable", "reachable"]);
    expect((await overview(21)).notices).toHaveLength(3);
  });

  test("in part cannot make a rule recover", async () => {
    const { checkAt, faults, sent, overview } = await breached();
    await checkAt(1);
    faults.store.warning = { code: "shards_failed", message: "2 of 5 shards failed." };
    await checkAt(9);
    expect(sent()).toEqual(["firing"]);
    expect((await overview(9)).rules[0].status.measurement.summary).toContain("2 of 5 shards failed.");
  });
});

test("a rule that cannot be checked says so once", async () => {
  const { checkAt, config, receiver } = await watch({ kind: "burn-rate", objective: "Availability", threshold: 2 });
  config.objectives = [];
  for (const minute of [1, 2, 3]) await checkAt(minute);
  expect(receiver.taken).toMatchObject([
    { status: "unchecked", summary: expect.stringContaining("no objective named") },
  ]);
});

test("of instances that share their state one notifies, and another takes over when it is gone", async () => {
  const { start, checkAt, sent } = await breached({}, { state: "elasticsearch" });
  const instances = [start(), start(), start()];
  await Promise.all(instances.map((instance) => checkAt(1, instance)));
  for (const instance of instances) await checkAt(2, instance);
  expect(sent()).toEqual(["firing"]);
  const successors = [start(), start()];
  for (const minute of [3, 9, 10]) for (const successor of successors) await checkAt(minute, successor);
  for (const instance of instances) await checkAt(11, instance);
  expect(sent()).toEqual(["firing", "recovered"]);
});

test("a check that hangs is given up, and is no recovery", async () => {
  const { checkAt, faults, config, sent, overview } = await breached();
  await checkAt(1);
  faults.store.hangs = true;
  config.queryTimeout = 20;
  for (const minute of [9, 10]) await checkAt(minute);
  expect(sent()).toEqual(["firing", "unchecked"]);
  expect((await overview(10)).rules[0].status.problem.message).toMatch(/longer than queryTimeout/);
});

test("a deleted rule leaves nothing behind", async () => {
  const { state, rule, checkAt } = await breached();
  await checkAt(1);
  await deleteRule(state, rule.id);
  await checkAt(2);
  expect((await state.list("alert-status")).map(({ id }) => id)).toEqual(["store"]);
});

test("a damaged rule stops no other, and carries on where it was once it is repaired", async () => {
  const { state, config, rule, checkAt, log, start, sent, errors } = await breached({ window: "1h" });
  await checkAt(1);
  const saved = await state.get("alert-rule", rule.id);
  await state.put("alert-rule", { ...saved, value: { ...rule, kind: "gauge" } });
  await saveRule(state, config, ruleDraftSchema.parse({ ...ERRORS, name: "Other", webhooks: ["pager"] }));
  await log(1, 3, ERROR);
  const restarted = start();
  await checkAt(2, restarted);
  expect(sent()).toEqual(["firing", "firing"]);
  expect(errors.join()).toContain(`“${rule.id}” is damaged at kind`);

  await state.put("alert-rule", saved);
  await checkAt(3, restarted);
  expect(sent(), "its firing is not announced again").toEqual(["firing", "firing"]);
});

test("a damaged claim to the lease does not stop the checks", async () => {
  const { state, checkAt, sent } = await breached({}, { state: "elasticsearch" });
  await state.put("alert-lease", { format: 1, id: "gone", value: null });
  await checkAt(1);
  expect(sent()).toEqual(["firing"]);
});

test("the overview says when nothing has checked the rules for a while", async () => {
  const { checkAt, overview } = await breached();
  await checkAt(1);
  expect([(await overview(2)).stalledSince, (await overview(30)).stalledSince]).toEqual([undefined, at(1)]);
});

test("a p95 rule that fired on lower bounds stops firing, and says that it cannot tell", async () => {
  const { checkAt, log, receiver, overview } = await watch({
    kind: "p95",
    threshold: 1000,
    window: "1m",
    minRequests: 1,
  });
  for (const minute of [0.1, 0.2]) await log(minute, 1, { requestId: "slow-one" });
  for (const minute of [1.1, 1.11]) await log(minute, 1, { requestId: "quick-one" });
  for (const minute of [1, 2]) await checkAt(minute);
  expect(receiver.taken).toMatchObject([
    { status: "firing", summary: expect.stringContaining("at least 6,000 ms") },
    { status: "recovered", summary: expect.stringContaining("cannot tell") },
  ]);
  expect((await overview(2)).rules[0].state).toBe("no-data");
});
