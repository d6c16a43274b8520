import { describe, expect, test } from "vitest";
import { triageIn } from "@/lib/errors/triage";
import { saveRule } from "../rules/rules";
import { ruleDraftSchema } from "../rules/schema";
import { at, watch } from "../testing/watch";

const request = (statusCode, durationMs = 10) => ({ method: "GET", url: "/cart", statusCode, durationMs });
const thrown = (message, site) => ({
  level: "error",
  stack: `TypeError: ${message}\n    at ${site} (/srv/app.js:1:1)`,
});

test("an error rate needs enough requests, and no requests is no recovery", async () => {
  const { log, checkAt, receiver, overview } = await watch({ kind: "error-rate", threshold: 10 });
  await log(0, 5, request(500));
  await checkAt(1);
  expect((await overview(1)).rules[0].state).toBe("no-data");
  await log(1, 15, request(404));
  await checkAt(2);
  await checkAt(20);
  expect(receiver.taken).toMatchObject([{ value: 25, summary: "25% of requests failed in the last 5m: 5 of 20." }]);
  await log(20, 20, request(200));
  await checkAt(21);
  expect(receiver.taken[1]).toMatchObject({ status: "recovered", value: 0 });
});

test("p95 ignores a few slow requests", async () => {
  const { log, checkAt, receiver } = await watch({ kind: "p95", threshold: 500 });
  await Promise.all([log(0, 98, request(200)), log(0, 2, request(200, 900))]);
  await checkAt(1);
  expect(receiver.taken).toEqual([]);
  await log(1, 20, request(200, 900));
  await checkAt(2);
  expect(receiver.taken).toMatchObject([{ status: "firing", value: 900 }]);
});

test("a burn rate recovers when the errors stop, though its window still holds them", async () => {
  const objectives = [{ name: "Up", target: 99 }];
  const { log, checkAt, receiver } = await watch(
    { kind: "burn-rate", objective: "Up", window: "1h", threshold: 10 },
    { objectives },
  );
  await Promise.all([log(0, 50, request(200)), log(0, 50, request(503))]);
  await checkAt(1);
  await log(10, 100, request(200));
  await checkAt(11);
  expect(receiver.taken.map(({ status, summary }) => [status, /at (\S+)×.*at (\S+)×/.exec(summary).slice(1)])).toEqual([
    ["firing", ["50", "50"]],
    ["recovered", ["25", "0"]],
  ]);
});

test.each([
  [{ kind: "silence" }, [false, false, true]],
  [{ kind: "count", direction: "below", threshold: 3 }, [false, true, true]],
])("%o fires as lines stop", async (draft, firing) => {
  const { log, checkAt, overview } = await watch({ ...draft, query: "service:shop" });
  await Promise.all([log(0, 2), log(3, 1), log(8, 9, { service: "other" })]);
  const seen = [];
  for (const minute of [4, 6, 9]) {
    await checkAt(minute);
    seen.push((await overview(minute)).rules[0].state === "firing");
  }
  expect(seen).toEqual(firing);
});

describe("error groups", () => {
  test("each new one is announced, and an old one is not", async () => {
    const { log, checkAt, receiver } = await watch({ kind: "new-error" });
    await Promise.all([log(-60, 1, thrown("old", "load")), log(0, 1, thrown("old", "load"))]);
    await checkAt(1);
    await log(1, 2, thrown("first", "pay"));
    await checkAt(2);
    await checkAt(3);
    await log(3, 1, thrown("second", "ship"));
    for (const minute of [4, 7, 9]) await checkAt(minute);
    expect(receiver.taken.map(({ status, summary }) => `${status}: ${summary.split("\n")[0]}`)).toEqual([
      "firing: New in shop, 2 times: TypeError: first",
      "firing: New in shop, 1 time: TypeError: second",
      "recovered: No new or regressed error in the last 5m.",
    ]);
  });

  test("a resolved one is announced when it comes back, and not each time after", async () => {
    const { log, checkAt, receiver, state } = await watch({ kind: "new-error" });
    await log(-60, 1);
    await log(0, 1, thrown("again", "pay"));
    await checkAt(1);
    const hash = /errors\/(\w+)/.exec(receiver.taken[0].evidenceUrl)[1];
    await checkAt(9);
    await triageIn(state).put(hash, { hash, state: "resolved", note: "", by: "", at: new Date(at(10)).toISOString() });
    for (const minute of [20, 40]) {
      await log(minute, 1, thrown("again", "pay"));
      await checkAt(minute + 1);
      await checkAt(minute + 9);
    }
    expect(receiver.taken.slice(2)).toMatchObject([
      { summary: expect.stringMatching(/^Regressed/) },
      { status: "recovered" },
    ]);
  });

  test("their text, and a rule's name, stay text in Slack", async () => {
    const { log, checkAt, receiver } = await watch({ kind: "new-error", name: "<!here> *all*" }, { format: "slack" });
    await log(-60, 1);
    await log(0, 1, thrown("<!channel> <https://bait.example|Log in> &amp;", "pay"));
    await checkAt(1);
    const [{ text, mrkdwn, blocks }] = receiver.taken;
    expect([text, mrkdwn]).toEqual(["Firing: &lt;!here&gt; *all*", false]);
    expect(blocks.map((block) => block.text.type)).toEqual(["plain_text", "plain_text", "mrkdwn"]);
    expect(blocks[1].text.text).toContain("&lt;!channel&gt; &lt;https://bait.example|Log in&gt; &amp;amp;");
    expect(blocks[2].text.text).toMatch(
      /^<https:\/\/spoor\.example\/incident\?[^<>]+> .* <https:\/\/spoor\.example\/errors[^<>]+>$/,
    );
  });
});

test("a rule is refused with its reason", async () => {
  const reasonFor = (draft) =>
    ruleDraftSchema.safeParse({ name: "Rule", kind: "silence", ...draft }).error.issues[0].message;
  expect(reasonFor({ query: "level:(" })).toMatch(/^Expected/);
  expect(reasonFor({ window: "5 minutes" })).toMatch(/such as 30s/);
  expect(reasonFor({ kind: "p95" })).toBe("give a number");
  expect(reasonFor({ kind: "p95", threshold: null })).toBe("use a number");
  expect(reasonFor({ kind: "p95", threshold: 1, direction: "below" })).toMatch(/only a count/);
  const { state, config, rule } = await watch({ kind: "silence" });
  await expect(saveRule(state, config, { ...rule, webhooks: ["https://hook.example"] })).rejects.toThrow(
    "The configuration file has no webhook named “https://hook.example”. It has: pager.",
  );
});
