import { describe, expect, test } from "vitest";
import { deleteRule, muteRule, RULE_DRAFT, saveRule } from "../rules/rules";
import { at, watch } from "../testing/watch";

const ERRORS = { kind: "count", query: "level:error", threshold: 2 };
const ERROR = { level: "error" };

async function breached(draft = {}, settings = {}) {
  const watched = await watch({ ...ERRORS, ...draft }, settings);
  await watched.log(0, 3, ERROR);
  return watched;
}

test("a webhook hears once of the firing and once of the recovery, with links to that time", async () => {
  const { round, log, receiver, board } = await watch({ ...ERRORS, name: "Errors" });
  await log(0, 2, ERROR);
  await round(1);
  expect((await board(1)).rules[0].state).toBe("ok");
  await log(1, 1, ERROR);
  for (const minute of [2, 3, 4, 7, 8]) await round(minute);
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
  const { round, log, told, board } = await watch({ ...ERRORS, window: "1m", hold: "2m" });
  const seen = [];
  for (const [minute, bad] of [1, 0, 1, 1, 1, 0, 1, 0, 0, 0].entries()) {
    if (bad) await log(minute + 0.5, 3, ERROR);
    await round(minute + 1);
    seen.push((await board(minute + 1)).rules[0].state);
  }
  expect(seen.join(" ")).toBe("pending ok pending pending firing firing firing firing firing ok");
  expect(told()).toEqual(["firing", "recovered"]);
});

test("after a restart between firing and notifying, the notice is still sent, and only once", async () => {
  const { checker, start, round, told } = await breached();
  await checker.check(at(1));
  expect(told()).toEqual([]);
  await round(2, start());
  await round(3, start());
  await round(9, start());
  expect(told()).toEqual(["firing", "recovered"]);
});

test("a webhook's own headers replace Spoor's, in whatever case they are written", async () => {
  const { round, config, receiver } = await breached();
  config.webhooks[0].headers = { "Content-Type": "application/json; charset=utf-8" };
  await round(1);
  expect(receiver.tries[0].headers["content-type"]).toBe("application/json; charset=utf-8");
});

describe("a webhook that fails", () => {
  test("is tried at growing intervals, and gets the notices in order", async () => {
    const { checker, round, receiver, told, board } = await breached();
    receiver.answer.status = 503;
    await round(1);
    await checker.deliver(at(1) + 999);
    expect(receiver.tries).toHaveLength(1);
    await checker.deliver(at(1) + 1000);
    expect(checker.nextDeliveryAt).toBe(at(1) + 3000);
    await round(9);
    expect((await board(9)).notices[1].deliveries).toMatchObject([{ state: "waiting", error: "It answered 503." }]);
    receiver.answer.status = 200;
    await round(10);
    await checker.deliver(at(10));
    expect(told()).toEqual(["firing", "recovered"]);
    expect(new Set(receiver.tries.map(({ headers }) => headers["idempotency-key"])).size).toBe(2);
    expect(checker.nextDeliveryAt).toBe(Infinity);
  });

  test("is left alone for as long as it asks", async () => {
    const { checker, round, receiver } = await breached();
    Object.assign(receiver.answer, { status: 429, headers: { "retry-after": "40" } });
    await round(1);
    expect(checker.nextDeliveryAt).toBe(at(1) + 40_000);
  });

  test("is not followed to another address, and is given up on when it keeps refusing", async () => {
    const { round, receiver, board } = await breached({ window: "1h" });
    Object.assign(receiver.answer, { status: 307, headers: { location: "/elsewhere" } });
    for (let minute = 1; minute <= 7; minute++) await round(minute);
    expect(receiver.tries.map(({ path }) => path)).toEqual(Array(5).fill("/hook/s3cr3t"));
    expect((await board(7)).notices[0].deliveries[0]).toMatchObject({ state: "failed", attempts: 5 });
  });

  test("never has its address shown", async () => {
    const { round, receiver, board } = await breached();
    receiver.stop();
    await round(1);
    const shown = JSON.stringify(await board(1));
    expect(shown).toContain("ECONNREFUSED");
    expect(shown).not.toMatch(/s3cr3t|127\.0\.0\.1/);
  });
});

describe("a mute", () => {
  test("hides a whole episode", async () => {
    const { state, rule, round, told, board } = await breached();
    await muteRule(state, rule.id, at(60));
    for (const minute of [1, 2, 9]) await round(minute);
    expect(told()).toEqual([]);
    expect((await board(9)).notices).toMatchObject([{ type: "recovered" }, { type: "firing", muted: true }]);
  });

  test("that ends while the rule still fires lets the news out", async () => {
    const { state, rule, round, told } = await breached();
    await muteRule(state, rule.id, at(2));
    for (const minute of [1, 3, 4]) await round(minute);
    expect(told()).toEqual(["firing"]);
  });

  test("does not keep the recovery from those who heard of the firing", async () => {
    const { state, rule, round, told } = await breached();
    await round(1);
    await muteRule(state, rule.id, at(60));
    await round(9);
    expect(told()).toEqual(["firing", "recovered"]);
  });
});

describe("a store that cannot be reached", () => {
  test("is reported once, and is no recovery", async () => {
    const { round, faults, told, board } = await breached();
    await round(1);
    faults.store.down = true;
    for (const minute of [9, 10, 11]) await round(minute);
    expect(await board(11)).toMatchObject({ outage: { since: at(9) }, rules: [{ state: "firing" }] });
    expect(told()).toEqual(["firing", "unreachable"]);
    faults.store.down = false;
    await round(12);
    expect(told().slice(2).sort()).toEqual(["reachable", "recovered"]);
  });

  test("for one check wakes nobody, and is no silence", async () => {
    const { round, faults, told, board } = await breached({ kind: "silence", query: "" });
    faults.store.down = true;
    await round(1);
    expect((await board(1)).rules[0].state).toBe("unchecked");
    faults.store.down = false;
    await round(2);
    expect(told()).toEqual([]);
  });

  test("is reported even when it holds the rules too", async () => {
    const { round, faults, told, complaints, board } = await breached({ window: "1h" }, { state: "elasticsearch" });
    await round(1);
    faults.store.down = faults.state.down = true;
    for (const minute of [2, 3, 20]) await round(minute);
    expect(complaints[0]).toBe("Alert rules could not be read: The cluster does not answer.");
    faults.store.down = faults.state.down = false;
    await round(21);
    expect(told()).toEqual(["firing", "unreachable", "reachable"]);
    expect((await board(21)).notices).toHaveLength(3);
  });

  test("in part cannot make a rule recover", async () => {
    const { round, faults, told, board } = await breached();
    await round(1);
    faults.store.warning = { code: "shards_failed", message: "2 of 5 shards failed." };
    await round(9);
    expect(told()).toEqual(["firing"]);
    expect((await board(9)).rules[0].status.measurement.summary).toContain("2 of 5 shards failed.");
  });
});

test("a rule that cannot be checked says so once", async () => {
  const { round, config, receiver } = await watch({ kind: "burn-rate", objective: "Availability", threshold: 2 });
  config.objectives = [];
  for (const minute of [1, 2, 3]) await round(minute);
  expect(receiver.taken).toMatchObject([
    { status: "unchecked", summary: expect.stringContaining("no objective named") },
  ]);
});

test("of instances that share their state one notifies, and another takes over when it is gone", async () => {
  const { start, round, told } = await breached({}, { state: "elasticsearch" });
  const instances = [start(), start(), start()];
  await Promise.all(instances.map((instance) => round(1, instance)));
  for (const instance of instances) await round(2, instance);
  expect(told()).toEqual(["firing"]);
  const heirs = [start(), start()];
  for (const minute of [3, 9, 10]) for (const heir of heirs) await round(minute, heir);
  for (const instance of instances) await round(11, instance);
  expect(told()).toEqual(["firing", "recovered"]);
});

test("a check that hangs is given up, and is no recovery", async () => {
  const { round, faults, config, told, board } = await breached();
  await round(1);
  faults.store.hangs = true;
  config.queryTimeout = 20;
  for (const minute of [9, 10]) await round(minute);
  expect(told()).toEqual(["firing", "unchecked"]);
  expect((await board(10)).rules[0].status.problem.message).toMatch(/longer than queryTimeout/);
});

test("a deleted rule leaves nothing behind", async () => {
  const { state, rule, round } = await breached();
  await round(1);
  await deleteRule(state, rule.id);
  await round(2);
  expect((await state.list("alert-status")).map(({ id }) => id)).toEqual(["store"]);
});

test("a damaged rule stops no other, and carries on where it was once it is mended", async () => {
  const { state, config, rule, round, log, start, told, complaints } = await breached({ window: "1h" });
  await round(1);
  const saved = await state.get("alert-rule", rule.id);
  await state.put("alert-rule", { ...saved, value: { ...rule, kind: "gauge" } });
  await saveRule(state, config, RULE_DRAFT.parse({ ...ERRORS, name: "Other", webhooks: ["pager"] }));
  await log(1, 3, ERROR);
  const restarted = start();
  await round(2, restarted);
  expect(told()).toEqual(["firing", "firing"]);
  expect(complaints.join()).toContain(`“${rule.id}” is damaged at kind`);

  await state.put("alert-rule", saved);
  await round(3, restarted);
  expect(told(), "its firing is not announced again").toEqual(["firing", "firing"]);
});

test("a damaged claim to the lease does not stop the checks", async () => {
  const { state, round, told } = await breached({}, { state: "elasticsearch" });
  await state.put("alert-lease", { format: 1, id: "gone", value: null });
  await round(1);
  expect(told()).toEqual(["firing"]);
});

test("the board says when nothing has checked the rules for a while", async () => {
  const { round, board } = await breached();
  await round(1);
  expect([(await board(2)).stalledSince, (await board(30)).stalledSince]).toEqual([undefined, at(1)]);
});

test("a p95 rule that fired on lower bounds stops firing, and says that it cannot tell", async () => {
  const { round, log, receiver, board } = await watch({ kind: "p95", threshold: 1000, window: "1m", minRequests: 1 });
  for (const minute of [0.1, 0.2]) await log(minute, 1, { requestId: "slow-one" });
  for (const minute of [1.1, 1.11]) await log(minute, 1, { requestId: "quick-one" });
  for (const minute of [1, 2]) await round(minute);
  expect(receiver.taken).toMatchObject([
    { status: "firing", summary: expect.stringContaining("at least 6,000 ms") },
    { status: "recovered", summary: expect.stringContaining("cannot tell") },
  ]);
  expect((await board(2)).rules[0].state).toBe("no-data");
});
