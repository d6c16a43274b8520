// Reports where the sampled documents hold each of the main core fields, for `/sources` and `spoor doctor`.
import type { CoreField } from "@/lib/event/core-fields";
import { valuesOf } from "@/lib/event/fields";
import { groupBy } from "@/lib/util/collections";
import type { DetectedFamily } from "../catalog/catalog";
import type { DetectedLayout, DetectedPart } from "../detect/detect";
import type { ParsedDocument } from "../detect/document";
import type { MappedField } from "../detect/layouts";
import type { FieldChoice } from "../../cluster-description";

/** Each row of the report: its label and its core field. */
const SHOWN_FACTS: [string, CoreField][] = [
  ["time", "time"],
  ["level", "level"],
  ["service", "service"],
  ["request id", "traceId"],
  ["status", "status"],
  ["route", "route"],
  ["duration", "durationMs"],
  ["stack", "error.stack"],
];

const DERIVED: Partial<Record<CoreField, string>> = { level: "the status or stack", service: "the index's name" };
const READ_AS = "read as ";
const MAX_EXAMPLE_LENGTH = 120;

function typeOf(mapped: MappedField | undefined): string {
  if (mapped?.kind !== "text") return mapped?.mapped ?? "not indexed";
  const { exactPath, name } = mapped;
  return exactPath ? `text with ${exactPath.slice(name.length)}` : "text, which cannot be aggregated";
}

/** Whether the cluster takes the field's value from this path, or with no path, has a constant for it. */
function isComputed({ dataset }: DetectedPart, field: CoreField, path?: string): boolean {
  const { cases, unknown } = dataset.bindingOf(field);
  return !unknown.match_all && cases.some(({ indexed }) => ("path" in indexed ? indexed.path : undefined) === path);
}

function choiceOf(
  { family }: DetectedFamily,
  { layout, guessedUnits }: DetectedLayout,
  part: DetectedPart,
  document: ParsedDocument,
  [fact, field]: (typeof SHOWN_FACTS)[number],
): FieldChoice | [] {
  const { event, stored, wrapped, sources } = document;
  const [value] = valuesOf(event, field);
  if (value === undefined || Number.isNaN(value)) return [];
  const example = (
    field === "time" ? new Date(Number(value)).toISOString() : field === "durationMs" ? `${value} ms` : String(value)
  ).split("\n")[0]!;
  const found = { fact, documents: 1, example: example.slice(0, MAX_EXAMPLE_LENGTH) };
  if (field === "service" && family.rule?.service)
    return { ...found, from: "spoor.yaml", evidence: "set for these indices", computed: true };
  const { name, unit: durationUnit } = sources[field] ?? {};
  const unit = durationUnit && `in ${durationUnit}${guessedUnits.has(name ?? "") ? " (guessed)" : ""}`;
  if (name === undefined || !(name in stored)) {
    const derived = name === undefined ? DERIVED[field] : undefined;
    const from = derived ?? (wrapped ? `the line in ${wrapped.field}` : (name?.split(".")[0] ?? "the message"));
    const evidence = derived ? "no field states it" : `${READ_AS}${event.format}${unit ? ` ${unit}` : ""}`;
    return { ...found, from, evidence, computed: Boolean(derived) && isComputed(part, field) };
  }
  const configured = Object.values(family.rule?.fields ?? {}).includes(name) && "named in spoor.yaml";
  const mapped = layout.fields.get(name);
  const rewritten =
    (name === document.pathField && "from the file's name") ||
    (field === "route" && name === sources.path?.name && "with ids taken out");
  const evidence = [typeOf(mapped), unit, rewritten, configured].filter(Boolean).join(", ");
  const computed = mapped?.exactPath !== undefined && isComputed(part, field, mapped.exactPath);
  return { ...found, from: name, evidence, computed };
}

/** Merges the documents' equal choices into one row each. Unparsed lines share a row, which lists all their formats. */
function mergeChoices(choices: FieldChoice[]): FieldChoice[] {
  const isInLine = ({ evidence }: FieldChoice): boolean => evidence.startsWith(READ_AS);
  const groups = groupBy(choices, (one) => JSON.stringify([one.from, !isInLine(one) && one.evidence, one.computed]));
  const merged = [...groups.values()].map((group) => {
    const first = group[0]!;
    const formats = [...new Set(group.map(({ evidence }) => evidence.slice(READ_AS.length)))].join(", ");
    return { ...first, documents: group.length, evidence: isInLine(first) ? READ_AS + formats : first.evidence };
  });
  return merged.sort((a, b) => b.documents - a.documents);
}

export function choicesOf(family: DetectedFamily): FieldChoice[] {
  const sampled = family.layouts.flatMap((layout) =>
    layout.parts.flatMap((part) => part.documents.map((document) => [layout, part, document] as const)),
  );
  return SHOWN_FACTS.flatMap((shown) => mergeChoices(sampled.flatMap((one) => choiceOf(family, ...one, shown))));
}
