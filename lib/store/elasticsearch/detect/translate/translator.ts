import { listOf } from "@/lib/util/collections";
import { isOwnField, nameOf, type Field } from "@/lib/event/fields";
import { REDACTED_FIELD } from "@/lib/event/event";
import { splitWords } from "@/lib/event/words";
import type { Leaf } from "@/lib/query/condition";
import type { Binding, Translation } from "../../plan/dataset";
import { ALL, and, exists, NONE, terms, or, type Query } from "../../plan/dsl";
import { exactly, translateLeaf, candidatesOnly, type ValueLeaf } from "../../plan/translate";
import { ABSENT, firstOf, UNKNOWN, unknownWhen } from "../bindings/combine";
import type { Bindings } from "../bindings/core-fields";
import { direct } from "../bindings/single-field";
import { isInteger } from "../layout-fields";
import type { MappedField } from "../layouts";
import type { PartSample } from "../parts";
import { idPrefilter } from "./id-prefilter";
import { servicePrefilter } from "./service-prefilter";
import { containsPhrase, IMPLIED_WORDS, mayContainText, mayContainWord } from "./text-prefilter";

const ID_FIELDS: Field[] = ["traceId", "otherId", "correlationId"];
/** The values of these fields appear unchanged in the document, so a search for that text can narrow them down. */
const VERBATIM_FIELDS: Field[] = ["host", "user", "version", "method", "path", "error.type", "spanId", "thread"];
/** In a mapping with more fields, such as Filebeat's, text is searched only in those that sampled documents have. */
const MAX_SEARCHED_FIELDS = 120;

/** Matches the documents with these event ids, each of which is `index~_id`. */
function withEventIds(ids: string[], index: string): Query {
  const values = ids.flatMap((id) => (id.startsWith(`${index}~`) ? id.slice(index.length + 1) : []));
  return values.length ? and(terms("_index", [index]), { ids: { values } }) : NONE;
}

/**
 * Translates conditions into queries on one dataset of an existing index. Where the cluster cannot decide a condition,
 * a prefilter narrows down the documents that Spoor must parse to decide it.
 */
export class Translator {
  private readonly ownBindings = new Map<string, Binding>();
  private readonly searchedFields: MappedField[];
  /** Events may have fields that their documents lack, because they are parsed from a line. */
  private readonly parsesLines: boolean;
  /** Sampled documents hold text that the index cannot search. */
  private readonly hasUnindexedText: boolean;

  constructor(
    private readonly sample: PartSample,
    private readonly bindings: Bindings,
  ) {
    const { mapping, documents, unparsed } = sample;
    const all = [...mapping.layout.fields.values()];
    const sampled = new Set(documents.flatMap(({ stored }) => Object.keys(stored)));
    const used = new Set([...mapping.lines, ...mapping.withRole("message", "stack"), ...mapping.named(...sampled)]);
    const searchAll = all.length <= MAX_SEARCHED_FIELDS && !unparsed;
    this.searchedFields = searchAll ? all : [...used].slice(0, MAX_SEARCHED_FIELDS * 2);
    this.parsesLines = unparsed || documents.some(({ wrapped }) => wrapped);
    // ECS does not index `event.original`, but that is only a copy of the line.
    this.hasUnindexedText = [...sampled].some((name) => !mapping.layout.fields.has(name) && name !== "event.original");
  }

  bindingOf(field: Field): Binding {
    if (!isOwnField(field)) return this.bindings[field] ?? UNKNOWN;
    const name = nameOf(field).toLowerCase();
    if (this.ownBindings.size > 1000) this.ownBindings.clear();
    if (!this.ownBindings.has(name)) this.ownBindings.set(name, this.bindOwnField(name));
    return this.ownBindings.get(name)!;
  }

  translate(leaf: Leaf): Translation {
    if (leaf.op === "phrase" || leaf.op === "word") return this.translateText(leaf);
    if (leaf.field === "id" && leaf.op === "equals")
      return exactly(or(...this.sample.mapping.layout.indices.map((index) => withEventIds(leaf.values, index))));
    const prefilter = this.prefilterOf(leaf);
    const { definite, possible } = translateLeaf(this.bindingOf(leaf.field), leaf, prefilter);
    // An id may be in a kind of line that the sample missed, so every document that mentions it is parsed.
    const parseMentions = this.parsesLines && prefilter !== ALL && ID_FIELDS.includes(leaf.field);
    return { definite, possible: parseMentions ? or(definite, prefilter) : possible };
  }

  /** Whether every sampled event has this own field with just the value that its document stores. */
  private isUnchanged(name: string): boolean {
    const { documents, rules } = this.sample;
    const same = documents.every(
      ({ stored, event }) => String(listOf(stored[name])) === String(listOf(event.fields[name])),
    );
    return same && !rules.redactor?.kindOfField(name);
  }

  private bindOwnField(lowerName: string): Binding {
    const { mapping, documents } = this.sample;
    const { layout } = mapping;
    const hasName = (name: string): boolean => name.toLowerCase() === lowerName;
    const fields = [...layout.fields.values()].filter(({ name }) => hasName(name));
    const inEvents = documents.flatMap(({ event }) => Object.keys(event.fields).filter(hasName));
    const unsearchable = layout.unsearchable.some((name) => `${lowerName}.`.startsWith(`${name.toLowerCase()}.`));
    if (unsearchable || lowerName === REDACTED_FIELD || inEvents.some((name) => !layout.fields.has(name)))
      return UNKNOWN;
    // A line inside a document may have a field of any name, and it overrides the document's.
    if (this.parsesLines && !fields.some(({ name }) => inEvents.includes(name) && this.isUnchanged(name)))
      return UNKNOWN;
    // bunyan's dialect splits the text in `extra` into fields.
    if (!fields.length) return lowerName.startsWith("extra.") && layout.fields.has("extra") ? UNKNOWN : ABSENT;
    const bind = (field: MappedField): Binding => {
      const values = documents.flatMap(({ stored }) => listOf(stored[field.name]));
      // A field that was mapped as a long, because its first value was 12, indexes 12.5 as 12.
      const isTruncated = isInteger(field) && values.some((value) => !Number.isInteger(Number(value)));
      return this.isUnchanged(field.name) && !isTruncated ? direct(field, exists) : unknownWhen(exists(field.name));
    };
    return firstOf(...fields.map(bind));
  }

  /** Matches at least every document for which the leaf holds. */
  private prefilterOf(leaf: ValueLeaf): Query {
    if (leaf.op !== "equals") return ALL;
    const { field, values } = leaf;
    if (ID_FIELDS.includes(field)) return idPrefilter(this.sample, field, values);
    if (field === "service" && this.sample.unparsed) return servicePrefilter(this.sample, values);
    const isVerbatim = isOwnField(field) ? nameOf(field) !== REDACTED_FIELD : VERBATIM_FIELDS.includes(field);
    // A short number is not searched as text, since the document may write it in another form.
    const areWords = values.length <= 3 && values.every((value) => /[a-z]{2}|^\w{16,}$/i.test(value));
    if (!isVerbatim || !areWords || this.hasUnindexedText) return ALL;
    return or(...values.map((value) => mayContainText(this.searchedFields, value)));
  }

  private translateText(leaf: Exclude<Leaf, ValueLeaf>): Translation {
    const { mapping, documents, rules } = this.sample;
    const { field } = leaf;
    const candidates = field && field !== "message" ? this.bindingOf(field).unknown : ALL;
    if (this.hasUnindexedText) return candidatesOnly(candidates);
    // An event's service may come from the name of its file or index, so those words need not be in the document.
    const services = new Set(documents.map(({ event }) => event.service));
    const derived = splitWords([rules.family, rules.service, ...services].join(" "));
    if (leaf.op === "word") {
      const implied = [...derived, ...IMPLIED_WORDS].some((word) => leaf.parts.every((part) => word.includes(part)));
      return candidatesOnly(and(candidates, implied ? ALL : mayContainWord(this.searchedFields, leaf.parts)));
    }
    const possible = and(candidates, mayContainText(this.searchedFields, leaf.text, derived));
    if (this.parsesLines || candidates !== ALL) return candidatesOnly(possible);
    const isMessage = ({ name }: MappedField): boolean =>
      documents.every(({ stored, event }) => !(name in stored) || stored[name] === event.message);
    const messages = mapping.withRole("message").filter(isMessage);
    const others = field ? [] : this.searchedFields.filter(({ name }) => this.isUnchanged(name));
    const definite = containsPhrase([...messages, ...others], leaf.words);
    return { definite, possible: definite === NONE ? possible : or(definite, possible) };
  }
}
