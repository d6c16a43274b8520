// Where each fact was found in the sampled documents.
import type { CoreField } from "@/lib/event/core-fields";
import { valuesOf } from "@/lib/event/fields";
import type { FieldRole } from "@/lib/event/field-aliases";
import type { DetectedFamily } from "../catalog/catalog";
import type { DetectedLayout, DetectedPart } from "../detect/detect";
import type { ParsedDocument } from "../detect/document";
import type { MappedField } from "../detect/layouts";
import type { FieldChoice } from "./description";

const byFacts =
  (...names: FieldRole[]) =>
  ({ roles: facts }: ParsedDocument): string | undefined =>
    names.map((name) => facts[name]?.name).find(Boolean);

/** Each fact that is shown, with the event's field for it and the document's. */
const SHOWN_FACTS: [string, CoreField, (document: ParsedDocument) => string | undefined][] = [
  ["time", "time", byFacts("end", "time")],
  ["level", "level", byFacts("level")],
  [
    "service",
    "service",
    (document) =>
      byFacts("service")(document) ?? ("event.module" in document.stored ? "event.module" : document.pathField),
  ],
  ["request id", "traceId", byFacts("requestId", "traceId", "traceparent", "localRequestId", "correlationId")],
  ["status", "status", ({ exchange }) => exchange.statusField],
  ["route", "route", byFacts("route", "requestLine", "path")],
  ["duration", "durationMs", ({ exchange }) => exchange.durationField],
  ["stack", "error.stack", byFacts("stack")],
];

const DERIVED: Partial<Record<CoreField, string>> = { level: "the status or stack", service: "the index's name" };
const READ_AS = "read as ";
const MAX_EXAMPLE_LENGTH = 120;

function typeOf(column: MappedField | undefined): string {
  if (!column) return "not indexed";
  if (column.kind !== "text") return column.mapped;
  return column.exactPath
    ? `text with ${column.exactPath.slice(column.name.length)}`
    : "text, which cannot be aggregated";
}

function isComputed({ dataset }: DetectedPart, field: CoreField, column: MappedField | undefined): boolean {
  const { cases } = dataset.bindingOf(field);
  const sources = cases.map(({ indexed }) => (indexed.type === "constant" ? undefined : indexed.path));
  return (
    !("match_all" in dataset.bindingOf(field).unknown) &&
    sources.includes(column?.exactPath) &&
    !(column && !column.exactPath)
  );
}

function choiceOf(
  { family }: DetectedFamily,
  { layout, guessedUnits }: DetectedLayout,
  part: DetectedPart,
  document: ParsedDocument,
  shown: (typeof SHOWN_FACTS)[number],
): FieldChoice | [] {
  const [fact, field, sourceOf] = shown;
  const { event, stored: held, wrapped, exchange } = document;
  const [value] = valuesOf(event, field);
  if (value === undefined || Number.isNaN(value)) return [];
  const example = (
    field === "time" ? new Date(Number(value)).toISOString() : field === "durationMs" ? `${value} ms` : String(value)
  ).split("\n")[0]!;
  const found = { fact, documents: 1, example: example.slice(0, MAX_EXAMPLE_LENGTH) };
  if (field === "service" && family.rule?.service)
    return { ...found, from: "spoor.yaml", evidence: "set for these indices", computed: true };
  const name = sourceOf(document);
  const unit =
    field === "durationMs" &&
    exchange.durationUnit &&
    `in ${exchange.durationUnit}${guessedUnits.has(name ?? "") ? " (guessed)" : ""}`;
  const column = name !== undefined && name in held ? layout.fields.get(name) : undefined;
  if (name === undefined || !(name in held)) {
    const derived = name === undefined ? DERIVED[field] : undefined;
    const from = derived ?? (wrapped ? `the line in ${wrapped.field}` : (name?.split(".")[0] ?? "the message"));
    const evidence = derived ? "no field states it" : `${READ_AS}${event.format}${unit ? ` ${unit}` : ""}`;
    return { ...found, from, evidence, computed: Boolean(derived) && isComputed(part, field, undefined) };
  }
  const configured = Object.values(family.rule?.fields ?? {}).includes(name) && "named in spoor.yaml";
  const cut =
    (name === document.pathField && "from the file's name") ||
    (field === "route" && !document.roles.route && "with ids taken out");
  const evidence = [typeOf(column), unit, cut, configured].filter(Boolean).join(", ");
  return { ...found, from: name, evidence, computed: column !== undefined && isComputed(part, field, column) };
}

export function choicesOf(examined: DetectedFamily): FieldChoice[] {
  return SHOWN_FACTS.flatMap((shown) => {
    const merged = new Map<string, FieldChoice>();
    for (const detected of examined.detected) {
      for (const part of detected.parts) {
        for (const choice of part.documents.flatMap((document) =>
          choiceOf(examined, detected, part, document, shown),
        )) {
          // A line is one place, however many formats it comes in.
          const inLine = choice.evidence.startsWith(READ_AS);
          const key = JSON.stringify([choice.from, !inLine && choice.evidence, choice.computed]);
          const first = merged.get(key);
          if (!first) merged.set(key, choice);
          else first.documents++;
          const format = choice.evidence.slice(READ_AS.length);
          if (first && inLine && !first.evidence.slice(READ_AS.length).split(", ").includes(format))
            first.evidence += `, ${format}`;
        }
      }
    }
    return [...merged.values()].sort((a, b) => b.documents - a.documents);
  });
}
