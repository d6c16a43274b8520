import { MINUTE_MS, QUARTER_HOUR_MS } from "@/lib/time/units";
import { formatInteger } from "@/lib/util/text";
import type { DetectedFamily } from "../catalog/catalog";
import type { DetectedPart } from "../detect/detect";
import type { FieldChoice } from "../../cluster-description";

const list = (names: Iterable<string>): string => [...new Set(names)].join(", ");

/** If many lines differ from their shipping time by the same offset of a time zone, their zone is probably wrong. */
function zoneAdvice(parts: DetectedPart[]): string | false {
  const lags = parts.flatMap((part) => (part.dataset.timeField?.path === "@timestamp" ? part.lags : []));
  const offsets = lags.flatMap((lag) => {
    const quarters = Math.round(lag / QUARTER_HOUR_MS);
    const isZoneOffset = Math.abs(quarters) <= 14 * 4 && Math.abs(lag - quarters * QUARTER_HOUR_MS) < MINUTE_MS;
    return quarters && isZoneOffset ? quarters : [];
  });
  if (offsets.length < Math.max(3, lags.length / 10) || new Set(offsets).size > 1) return false;
  const hours = offsets[0]! / 4;
  return `Some lines state a time ${Math.abs(hours)} h ${hours > 0 ? "before" : "after"} they were shipped. If they name no time zone, give the right one with --tz, or with tz under indices in spoor.yaml.`;
}

/** What is wrong with an index family, and what would let the cluster do more of the work. */
export function adviceOf(
  { family, mappings, layouts }: DetectedFamily,
  choices: FieldChoice[],
  scanLimit: number,
): string[] {
  const parts = layouts.flatMap((layout) => layout.parts).filter(({ documents }) => documents.length);
  const inLines = choices.filter(({ from }) => from.startsWith("the line in"));
  const textOnly = choices.filter(
    ({ fact, evidence }) => fact !== "stack" && /cannot be aggregated|not indexed/.test(evidence),
  );
  const numbersAsText = choices.filter(
    ({ fact, evidence }) => fact === "duration" && /^(?:text|keyword)/.test(evidence),
  );
  const mapped = (name: string): boolean =>
    mappings.layouts.some(({ fields, unsearchable }) => fields.has(name) || unsearchable.includes(name));
  const sampled = (name: string): boolean =>
    layouts.some(({ documents }) => documents.some(({ event }) => name in event.fields));
  const absent = Object.values(family.rule?.fields ?? {}).filter((name) => !mapped(name) && !sampled(name));
  const cap = `up to ${formatInteger(scanLimit)} documents for one query`;
  return [
    absent.length > 0 && `spoor.yaml names ${list(absent)}, which these indices do not have.`,
    ...mappings.clashes.map(
      ({ field, types }) =>
        `${field} is ${types.join(" in some indices and ")} in others. Each is read by its own type; an index template would make them agree.`,
    ),
    ...layouts.flatMap(({ guessedUnits }) =>
      [...guessedUnits].map(
        ([name, unit]) =>
          `${name} names no unit, so Spoor assumed ${unit}. Set durationUnit under indices in spoor.yaml to confirm or correct that.`,
      ),
    ),
    zoneAdvice(parts),
    parts.some(({ dataset }) => !dataset.timeField) &&
      `No time is indexed as a date, so every query reads all documents (${cap}). Map the time as a date.`,
    inLines.length > 0 &&
      `Spoor reads lines to find their ${list(inLines.map(({ fact }) => fact))} (${cap}). Parse them in the shipper, or load them with spoor ingest --es, and the cluster does that work.`,
    textOnly.length > 0 &&
      `The cluster cannot group by ${list(textOnly.map(({ from }) => from))}, so documents are read. Map each as a keyword or a number.`,
    numbersAsText.length > 0 &&
      `${list(numbersAsText.map(({ from }) => from))} holds numbers as text, so percentiles come from reading documents. Map it as a number.`,
  ].filter((advice) => typeof advice === "string");
}
