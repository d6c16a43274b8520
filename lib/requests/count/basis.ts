// The browser loads this module, so it must not import Node or a library.
import type { z } from "zod";
import { listed } from "@/lib/util/text";
import type { countingBasisSchema } from "../schema";

/** Says what a set of figures was counted from, and how exact it is. */
export type CountingBasis = z.infer<typeof countingBasisSchema>;
export type CountedFrom = CountingBasis["countedFrom"][number];
export type IdEvidence = Exclude<CountedFrom, "request-lines">;

const EVIDENCE_NAMES: Record<CountedFrom, string> = {
  "request-lines": "request lines",
  "span-ids": "span ids",
  "request-ids": "request ids",
};
const FIGURE_NAMES = { requests: "requests", errors: "failures", durations: "durations" };

export const isCountedByIds = ({ countedFrom }: CountingBasis): boolean =>
  countedFrom.some((from) => from !== "request-lines");

export const evidenceName = ({ countedFrom }: CountingBasis): string =>
  listed(countedFrom.map((from) => EVIDENCE_NAMES[from]));

/** Describes a basis in sentences, only for `topic` if one is given. Empty if all figures are from request lines. */
export function describeBasis(basis: CountingBasis, topic?: "errors" | "durations"): string {
  if (!isCountedByIds(basis)) return "";
  const { countedFrom, lowerBounds, partlyTimed } = basis;
  const mixed = countedFrom.includes("request-lines");
  const estimated = (basis.estimated ?? []).filter((figure) => !topic || figure === topic || figure === "requests");
  const timing = topic !== "errors";
  return [
    mixed
      ? `Counted from request lines, and from ${evidenceName({ countedFrom: countedFrom.slice(1) })} where there are none.`
      : `Counted from ${evidenceName(basis)}, since no line records a request.`,
    topic !== "durations" && `${mixed ? "With no status, a" : "A"} request failed if it ended with an error.`,
    timing && lowerBounds && "Durations are lower bounds, from a request's first line to its last.",
    timing && partlyTimed && `Durations leave out the requests that have ${lowerBounds ? "a" : "no"} request line.`,
    estimated.length > 0 && `A sample was used to estimate ${listed(estimated.map((figure) => FIGURE_NAMES[figure]))}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The basis of a total of `byLines` requests that have request lines and of some that were counted by ids. */
export function basisOfSum(byLines: number, byIds?: CountingBasis & { requests: number }): CountingBasis {
  if (!byIds?.requests) return { countedFrom: byLines ? ["request-lines"] : [] };
  const { countedFrom, estimated, requests } = byIds;
  if (!byLines) return { countedFrom, estimated, lowerBounds: true };
  const lowerBounds = requests > byLines || undefined;
  return { countedFrom: ["request-lines", ...countedFrom], estimated, lowerBounds, partlyTimed: true };
}
