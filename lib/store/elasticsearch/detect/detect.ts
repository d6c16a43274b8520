// Works out how one layout's documents are parsed and searched, from its mapping and a sample.
import type { IndexRule } from "@/lib/config/cluster";
import type { Warning } from "@/lib/util/problem";
import type { AliasTable, DurationUnit } from "@/lib/event/field-aliases";
import type { Hit, Searcher } from "../connection/searcher";
import type { Dataset, NumericField, TimeField } from "../plan/dataset";
import { ALL, and, NONE, terms } from "../plan/dsl";
import { isDate } from "../plan/translate";
import { coreFieldBindings, type Bindings } from "./bindings/core-fields";
import { OFFSET_FIELDS, parseDocument, type FamilyRules, type ParsedDocument } from "./document";
import { Translator } from "./translate/translator";
import type { Layout } from "./layouts";
import { partsOf, timeFieldWithLag, type PartSample } from "./parts";
import { fetchIndexedValues, distinctHits, sampleEach, takeSample } from "./sample";
import { LayoutFields } from "./layout-fields";
import { chooseUnits, withUnits } from "./units";
import { verifyBindings } from "./verify";

export interface DetectedPart {
  dataset: Dataset;
  unparsed: boolean;
  documents: ParsedDocument[];
  /** For each sampled document, its indexed time minus its line's own time, in milliseconds. */
  lags: number[];
}

export interface DetectedLayout {
  layout: Layout;
  parts: DetectedPart[];
  /** The whole sample. */
  documents: ParsedDocument[];
  guessedUnits: Map<string, DurationUnit>;
}

export interface DetectionInput {
  /** Distinguishes the layout from the others of its family. */
  id: string;
  layout: Layout;
  rules: FamilyRules & { aliases: AliasTable };
  rule?: IndexRule;
}

function unitWarnings(family: string, guessed: Map<string, DurationUnit>): Warning[] {
  return [...guessed].map(([name, unit]) => ({
    code: "guessed_unit",
    message: `${name} in ${family} names no unit, so Spoor assumed ${unit}. If that is wrong, set durationUnit under indices in spoor.yaml.`,
  }));
}

/** The field that says when a document reached the cluster, if every sampled document has one. */
function arrivalFieldOf({ mapping, documents }: PartSample): NumericField | undefined {
  const isInAll = (name: string): boolean => documents.length > 0 && documents.every(({ stored }) => name in stored);
  const field = mapping
    .named("event.ingested", "@timestamp")
    .find(({ name, kind }) => kind === "date" && isInAll(name));
  return field && { type: "number", path: field.name, mapped: field.mapped, scale: 1 };
}

/** The members of a dataset that say how its documents are ordered, searched and parsed. */
function accessorsOf(sample: PartSample, bindings: Bindings, timeField: TimeField | undefined) {
  if (timeField && !timeField.lagMs) bindings.time = { cases: [{ when: ALL, indexed: timeField }], unknown: NONE };
  const translator = new Translator(sample, bindings);
  const offset = sample.mapping.named(...OFFSET_FIELDS).find(({ mapped }) => mapped === "long");
  return {
    timeField,
    // Unlike `_doc`, `_seq_no` survives merges and is the same on replicas. Sorting by `_id` would fill the heap.
    tieBreakers: [...(offset ? [offset.name] : []), "_seq_no"],
    arrival: arrivalFieldOf(sample) ?? timeField,
    bindingOf: (field) => translator.bindingOf(field),
    translate: (leaf) => translator.translate(leaf),
    parse(hit) {
      const { event } = parseDocument(hit, sample.rules);
      // The cluster may understand a time that Spoor does not. It is in the sort values, before the tie-breakers.
      if (Number.isNaN(event.time))
        event.time = timeField ? Math.floor(Number(hit.sort?.at(offset ? -3 : -2)) * timeField.scale) : 0;
      return event;
    },
    redact: (text) => sample.rules.redactor?.text(text) ?? text,
  } satisfies Partial<Dataset>;
}

const parseSample = (hits: Hit[], rules: FamilyRules): ParsedDocument[] =>
  hits.map((hit) => parseDocument(hit, { ...rules, withSources: true }));

export async function detectLayout(searcher: Searcher, input: DetectionInput): Promise<DetectedLayout> {
  const { id, layout, rule } = input;
  const target = { name: input.rules.family, targets: layout.targets };
  const scope = layout.only ? terms("_index", layout.only) : ALL;
  const first = await takeSample(searcher, target, scope, new LayoutFields(layout, input.rules.aliases));

  const { units, guessedUnits } = chooseUnits(parseSample(first.hits, input.rules), rule);
  const rules = { ...input.rules, aliases: withUnits(input.rules.aliases, units) };
  const mapping = new LayoutFields(layout, rules.aliases);
  const parts = partsOf(mapping, parseSample(first.hits, rules)).map((part) => ({
    ...part,
    scope: and(scope, part.scope),
  }));

  // Each part is sampled too, and the cluster then says which part each document is in and what time it indexed.
  const scopes = parts.map((part) => part.scope);
  const hits = distinctHits([...first.hits, ...(await sampleEach(searcher, target, scopes))]);
  const documents = parseSample(hits, rules);
  const timeFields = [...new Set(parts.flatMap(({ timeField }) => timeField ?? []))];
  const docValues = timeFields.map((field) => ({
    field: field.path,
    format: isDate(field) ? "epoch_millis" : undefined,
  }));
  const indexedOf = await fetchIndexedValues(searcher, target, hits, scopes, docValues);

  const detected = parts.map(async (part): Promise<DetectedPart> => {
    const { timeField, unparsed, scope } = part;
    const own = documents.filter(({ hit }) => indexedOf(hit).matches(scope));
    const sample = { ...part, mapping, rules, documents: own, values: first.values };
    // The 0.001 undoes binary rounding of a scaled fraction.
    const lagOf = ({ hit, time = NaN }: ParsedDocument): number =>
      timeField ? Math.floor(Number(indexedOf(hit).valueAt(timeField.path)) * timeField.scale + 0.001) - time : NaN;
    const lags = own.map(lagOf).filter((lag) => !Number.isNaN(lag));
    const bindings = await verifyBindings(searcher, target, own.length ? coreFieldBindings(sample) : {}, sample);
    const dataset: Dataset = {
      ...target,
      ...accessorsOf(sample, bindings, timeFieldWithLag(part, lags, rule?.shippingDelay)),
      id: `${id} ${part.id}`,
      key: JSON.stringify([id, [...units]]),
      scope,
      fieldWarnings: { durationMs: unitWarnings(rules.family, guessedUnits) },
    };
    return { dataset, unparsed, documents: own, lags };
  });
  return { layout, parts: await Promise.all(detected), documents, guessedUnits };
}
