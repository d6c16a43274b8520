import { describe, expect, it } from "vitest";
import { toPredicate } from "@/lib/query/evaluate";
import { parseQuery } from "@/lib/query/syntax/parse";
import { resolveQuery } from "@/lib/query/resolve";
import { eventsOf } from "@/lib/store/testing/stores";
import { FAULTS, systemLogs } from "./testing/systems";
import { explainFiles } from "./testing/tiers";

const KINDS = { error: "failing", "wrong result": "departing", "busy service": "slow", "slow network": "slow" };

describe("in a random system that writes only ordinary lines", { timeout: 60_000 }, () => {
  it.each(FAULTS.flatMap((fault, i) => [1, 2, 3].map((n) => [fault, 10 * i + n])))(
    "the suspect for “%s” is the service that has the fault (seed %d)",
    async (fault, seed) => {
      const { files, culprit } = systemLogs(seed, fault);
      const { suspect, suspects } = await explainFiles(files);
      expect(suspect).toMatchObject({ service: culprit, kind: KINDS[fault] });
      // The callers only pass the fault on, so they are not suspects.
      expect(suspects.filter(({ insteadOf }) => !insteadOf)).toEqual([suspect]);
      expect(suspect.examples).toHaveLength(3);

      const lines = Object.entries(files).flatMap(([name, text]) => eventsOf(name, text));
      for (const { query } of suspect.evidence) {
        const where = resolveQuery(parseQuery(query), { now: 0, zone: "UTC", unknownFields: new Set() });
        expect(lines.some(toPredicate(where)), query).toBe(true);
      }
    },
  );

  it.each([1, 2, 3, 4, 5, 6])("a calm period has no suspect (seed %d)", async (seed) => {
    expect(await explainFiles(systemLogs(seed).files)).toMatchObject({ verdict: "calm", suspect: null, suspects: [] });
  });
});
