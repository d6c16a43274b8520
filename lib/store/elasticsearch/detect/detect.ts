// Works out how one layout's documents are read and searched, from its mapping and a sample.
import type { IndexRule } from "@/lib/config/cluster";
import type { Warning } from "@/lib/util/problem";
import type { DurationUnit } from "@/lib/event/field-aliases";
import type { Hit, SearchTarget, Searcher } from "../connection/searcher";
import type { Dataset, NumericField } from "../plan/dataset";
import { ALL, and, NONE, terms } from "../plan/dsl";
import { coreFieldBindings, type PartSample } from "./bindings/core-fields";
import { OFFSET_FIELDS, parseDocument, type FamilyRules, type ParsedDocument } from "./document";
import { Translator } from "./translate/translator";
import type { Layout } from "./layouts";
import { docValueOf, partsOf, timeFieldWithLag, type LayoutPart } from "./parts";
import { fetchIndexedValues, distinctHits, sampleEach, takeSample } from "./sample";
import { LayoutFields } from "./layout-fields";
import { guessUnits, statedUnits, withUnits } from "./units";
import { verifyBindings } from "./verify";

export interface DetectedPart {
  dataset: Dataset;
  unparsed: boolean;
  documents: ParsedDocument[];
  /** Each sampled document's clock less its own time. */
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
  /** Tells the layout from the others of its family. */
  id: string;
  layout: Layout;
  rules: FamilyRules & Required<Pick<FamilyRules, "aliases">>;
  rule?: IndexRule;
}

function unitWarnings(family: string, guessed: Map<string, DurationUnit>): Warning[] {
  return [...guessed].map(([name, unit]) => ({
    code: "guessed_unit",
    message: `${name} in ${family} names no unit, and was taken for ${unit}. If that is wrong, set durationUnit under indices in spoor.yaml.`,
  }));
}

function arrivalOf(
  mapping: LayoutFields,
  documents: ParsedDocument[],
  timeField: NumericField | undefined,
): NumericField | undefined {
  const stamps = mapping.named("event.ingested", "@timestamp");
  const stamp = stamps.find(
    ({ name, kind }) => kind === "date" && documents.length && documents.every(({ stored }) => name in stored),
  );
  return stamp ? { type: "number", path: stamp.name, mapped: stamp.mapped, scale: 1 } : timeField;
}

async function datasetOf(
  searcher: Searcher,
  searched: SearchTarget,
  subject: DetectionInput,
  part: LayoutPart,
  sample: PartSample,
  lags: number[],
) {
  const { mapping, rules, documents } = sample;
  const timeField = timeFieldWithLag(part, lags, subject.rule?.shippingDelay);
  const bindings = await verifyBindings(
    searcher,
    searched,
    documents.length ? coreFieldBindings(sample, part.unparsed) : {},
    sample,
  );
  if (timeField && !timeField.lagMs) bindings.time = { cases: [{ when: ALL, indexed: timeField }], unknown: NONE };
  const translator = new Translator(sample, bindings, part.unparsed);
  const offset = mapping.named(...OFFSET_FIELDS).find(({ mapped }) => mapped === "long");
  const parse = (hit: Hit): ReturnType<Dataset["parse"]> => {
    const { event } = parseDocument(hit, rules);
    // The cluster may understand a time that Spoor does not.
    if (Number.isNaN(event.time))
      event.time = timeField ? Math.floor(Number(hit.sort?.at(offset ? -3 : -2)) * timeField.scale) : 0;
    return event;
  };
  return {
    ...searched,
    id: `${subject.id} ${part.id}`,
    timeField,
    // `_seq_no` survives merges and is the same on replicas, as `_doc` is not. `_id` would fill the cluster's heap.
    tieBreakers: [...(offset ? [offset.name] : []), "_seq_no"],
    arrival: arrivalOf(mapping, documents, timeField),
    bindingOf: (field) => translator.bindingOf(field),
    translate: (leaf) => translator.translate(leaf),
    parse,
    redact: (text) => rules.redactor?.text(text) ?? text,
  } satisfies Partial<Dataset>;
}

export async function detectLayout(searcher: Searcher, subject: DetectionInput): Promise<DetectedLayout> {
  const { layout, rule } = subject;
  const searched = { name: subject.rules.family, targets: layout.targets };
  const scope = layout.only ? terms("_index", layout.only) : ALL;
  const { hits: sampled, values } = await takeSample(
    searcher,
    searched,
    scope,
    new LayoutFields(layout, subject.rules.aliases),
  );

  const guessedUnits = guessUnits(sampled.map((hit) => parseDocument(hit, subject.rules)));
  const stated = rule ? statedUnits(rule, guessedUnits) : new Map<string, DurationUnit>();
  const units = new Map([...guessedUnits, ...stated]);
  for (const name of stated.keys()) guessedUnits.delete(name);
  const rules = { ...subject.rules, aliases: withUnits(subject.rules.aliases, units) };
  const mapping = new LayoutFields(layout, rules.aliases);
  const parts = partsOf(
    mapping,
    sampled.map((hit) => parseDocument(hit, rules)),
  );
  const hits = distinctHits([
    ...sampled,
    ...(await sampleEach(
      searcher,
      searched,
      parts.map((part) => and(scope, part.scope)),
    )),
  ]);
  const documents = hits.map((hit) => parseDocument(hit, rules));
  const timeFields = new Map(
    parts.flatMap(({ timeField }) => (timeField ? [[timeField.path, docValueOf(timeField)] as const] : [])),
  );
  const indexOf = await fetchIndexedValues(
    searcher,
    searched,
    hits,
    parts.map((part) => part.scope),
    [...timeFields.values()],
  );
  const detected = parts.map(async (part): Promise<DetectedPart> => {
    const own = documents.filter(({ hit }) => indexOf(hit).matches(part.scope));
    const { timeField, unparsed } = part;
    const lags = own.flatMap(({ hit, time }) =>
      timeField
        ? Math.floor(Number(indexOf(hit).valueAt(timeField.path)) * timeField.scale + 0.001) - (time ?? NaN)
        : [],
    );
    const known = lags.filter((lag) => !Number.isNaN(lag));
    const dataset: Dataset = {
      ...(await datasetOf(searcher, searched, subject, part, { mapping, rules, documents: own, values }, known)),
      key: JSON.stringify([subject.id, [...units]]),
      scope: and(scope, part.scope),
      fieldWarnings: { durationMs: unitWarnings(rules.family, guessedUnits) },
    };
    return { dataset, unparsed, documents: own, lags: known };
  });
  return { layout, parts: await Promise.all(detected), documents, guessedUnits };
}
