import { expect, test } from "vitest";
import { SharedAnswers } from "./shared-answers";

const staying = () => new AbortController().signal;

function slowWork() {
  const runs = [];
  const work = (signal) => new Promise((resolve, reject) => runs.push({ signal, resolve, reject }));
  return { runs, work };
}

test("equal questions share one run, in flight and for a while after", async () => {
  const [answers, { runs, work }] = [new SharedAnswers(), slowWork()];
  const asked = Array.from({ length: 50 }, () => answers.get("red", 60_000, staying(), work));
  runs[0].resolve("figures");
  expect(new Set(await Promise.all(asked))).toEqual(new Set(["figures"]));
  expect(await answers.get("red", 60_000, staying(), work)).toBe("figures");
  expect(runs).toHaveLength(1);
});

test("the work stops when its last asker leaves, and no sooner", () => {
  const [answers, { runs, work }] = [new SharedAnswers(), slowWork()];
  const askers = [new AbortController(), new AbortController()];
  for (const { signal } of askers) answers.get("red", 0, signal, work);
  askers[0].abort();
  expect(runs[0].signal.aborted).toBe(false);
  askers[1].abort();
  expect(runs[0].signal.aborted).toBe(true);
  answers.get("red", 0, staying(), work);
  expect(runs).toHaveLength(2);
});

test("neither a failure nor an answer begun before a change is given again", async () => {
  const [answers, { runs, work }] = [new SharedAnswers(), slowWork()];
  const failing = answers.get("red", 60_000, staying(), work);
  runs[0].reject(new Error("down"));
  await expect(failing).rejects.toThrow("down");
  const outdated = answers.get("red", 60_000, staying(), work);
  answers.forget();
  runs[1].resolve("before");
  await outdated;
  expect(await answers.get("red", 60_000, staying(), async () => "after")).toBe("after");
});

test("new events end the sharing of brief answers, and not of costly ones", async () => {
  const answers = new SharedAnswers();
  const ask = (key, keepMs, text) => answers.get(key, keepMs, staying(), async () => text);
  await Promise.all([ask("search", 2000, "old"), ask("explain", 60_000, "old")]);
  answers.forgetBrief();
  expect(await Promise.all([ask("search", 2000, "new"), ask("explain", 60_000, "new")])).toEqual(["new", "old"]);
});
