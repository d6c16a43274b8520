import { expect, it } from "vitest";
import { INCIDENT_KINDS } from "@/lib/demo/incidents";
import { simulateFiles } from "@/lib/demo/simulate";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { explainIncident } from "./explain";

const MINUTE = 60_000;
const from = Date.UTC(2026, 0, 5, 10);

it.each(INCIDENT_KINDS)(
  "finds a simulated %s and puts its cause in the top three",
  { timeout: 60_000 },
  async (incident) => {
    const view = { from, to: from + 9 * MINUTE };
    const { files, truth } = simulateFiles({ ...view, seed: 7, incident });
    const store = await storeWith(files);
    const { suspect, findings, range } = await explainIncident(new StoreReader(store), view);
    await store.close();

    expect(suspect.service).toBe(truth.incident.suspect);
    expect(Math.abs(range.from - truth.incident.from)).toBeLessThanOrEqual(30_000);
    expect(findings.slice(0, 3)).toContainEqual(expect.objectContaining(truth.incident.causes[0]));
  },
);

it("names a suspect in fewer than 1 in 20 calm periods", { timeout: 120_000 }, async () => {
  const periods = 21;
  const store = await storeWith(
    simulateFiles({ from, to: from + (periods + 1) * MINUTE, seed: 7, incident: "none" }).files,
  );
  const minute = (n) => ({ from: from + n * MINUTE, to: from + (n + 1) * MINUTE });
  const verdicts = [];
  for (let n = 0; n < periods; n++)
    verdicts.push((await explainIncident(new StoreReader(store), minute(n + 1), minute(n))).verdict);
  await store.close();

  expect(verdicts.filter((verdict) => verdict !== "calm").length / periods).toBeLessThan(1 / 20);
});

it.each([12, 1.5])(
  "finds the start of a quiet system's four-minute incident from a view of %d minutes",
  async (minutes) => {
    const to = from + 12 * MINUTE;
    const incident = { kind: "bad-release", from: to - 4 * MINUTE, to };
    const { files, truth } = simulateFiles({ from, to, seed: 7, requestsPerSecond: 1, incident });
    const store = await storeWith(files);
    const { suspect, range } = await explainIncident(new StoreReader(store), { from: to - minutes * MINUTE, to });
    await store.close();

    expect(suspect.service).toBe(truth.incident.suspect);
    expect(Math.abs(range.from - incident.from)).toBeLessThanOrEqual(MINUTE);
  },
);
