import { listOf } from "@/lib/util/collections";
import { isOwnField, nameOf, valuesOf, type Field } from "@/lib/event/fields";
import { REDACTED_FIELD, type Fields } from "@/lib/event/event";
import { splitWords } from "@/lib/event/words";
import type { Leaf } from "@/lib/query/condition";
import type { Binding, Translation } from "../../plan/dataset";
import { ALL, and, exists, NONE, terms, or, type Query } from "../../plan/dsl";
import { exactly, translateLeaf, candidatesOnly, type ValueLeaf } from "../../plan/translate";
import type { Bindings, PartSample } from "../bindings/core-fields";
import { direct, firstOf, ABSENT, UNKNOWN, unknownWhen } from "../bindings/builders";
import type { MappedField } from "../layouts";
import { servicePrefilter } from "./service-prefilter";
import { containsPhrase, IMPLIED_WORDS, isJoined, mayContainIds, mayContainText, mayContainWord } from "./prefilter";

const ID_FIELDS: Field[] = ["traceId", "otherId", "correlationId"];
/** Their values stand in the document as they are. */
const VERBATIM_FIELDS: Field[] = ["host", "user", "version", "method", "path", "error.type", "spanId", "thread"];
/** Beyond this, as under Filebeat's template, free text is looked for in the fields that sampled documents have. */
const MAX_SEARCHED_FIELDS = 120;

/** The documents with these event ids. See `nameOfHit`. */
function withIds(ids: string[], indices: string[]): Query {
  const own = (index: string): string[] =>
    ids.flatMap((id) => (id.startsWith(`${index}~`) ? id.slice(index.length + 1) : []));
  return or(
    ...indices.map((index) => own(index).length > 0 && and(terms("_index", [index]), { ids: { values: own(index) } })),
  );
}

/** Says what the cluster can tell of conditions on one part of somebody else's indices. */
export class Translator {
  private readonly ownBindings = new Map<string, Binding>();
  /** Where free text is looked for. */
  private readonly searched: MappedField[];
  /** Fields that an event may have although its document does not, as when they are cut from a line. */
  private readonly derives: boolean;
  /** Sampled documents hold text that the index cannot search. */
  private readonly hidesText: boolean;

  constructor(
    private readonly sample: PartSample,
    private readonly bindings: Bindings,
    private readonly unparsed: boolean,
  ) {
    const { mapping, documents } = sample;
    const all = [...mapping.layout.fields.values()];
    const sampled = new Set(documents.flatMap(({ stored }) => Object.keys(stored)));
    const few = all.length <= MAX_SEARCHED_FIELDS && !unparsed;
    this.searched = few
      ? all
      : [...new Set([...mapping.lines, ...mapping.withRole("message", "stack"), ...mapping.named(...sampled)])].slice(
          0,
          MAX_SEARCHED_FIELDS * 2,
        );
    this.derives = unparsed || documents.some(({ wrapped }) => wrapped);
    // ECS keeps a copy of the line in `event.original`, unindexed.
    this.hidesText = [...sampled].some((name) => !mapping.layout.fields.has(name) && name !== "event.original");
  }

  bindingOf(field: Field): Binding {
    if (!isOwnField(field)) return this.bindings[field] ?? UNKNOWN;
    const name = nameOf(field).toLowerCase();
    if (this.ownBindings.size > 1000) this.ownBindings.clear();
    if (!this.ownBindings.has(name)) this.ownBindings.set(name, this.bindOwn(name));
    return this.ownBindings.get(name)!;
  }

  translate(leaf: Leaf): Translation {
    if (leaf.op === "phrase" || leaf.op === "word") return this.judgeText(leaf);
    if (leaf.field === "id" && leaf.op === "equals")
      return exactly(withIds(leaf.values, this.sample.mapping.layout.indices));
    const sieve = this.sieve(leaf);
    const { definite, possible } = translateLeaf(this.bindingOf(leaf.field), leaf, sieve);
    // A timeline must not depend on the sample having met every kind of line.
    const thorough = this.derives && sieve !== ALL && ID_FIELDS.includes(leaf.field);
    return { definite, possible: thorough ? or(definite, sieve) : possible };
  }

  /** Whether every sampled event has the field just as its document does. */
  private isKept(name: string): boolean {
    const { documents, rules } = this.sample;
    const same = documents.every(
      ({ stored, event }) => String(listOf(stored[name])) === String(listOf(event.fields[name])),
    );
    return same && !rules.redactor?.kindOfField(name);
  }

  private bindOwn(lowerName: string): Binding {
    const { mapping, documents } = this.sample;
    const isIt = (name: string): boolean => name.toLowerCase() === lowerName;
    const columns = [...mapping.layout.fields.values()].filter(({ name }) => isIt(name));
    const met = new Set(documents.flatMap(({ event }) => Object.keys(event.fields).filter(isIt)));
    const hidden = mapping.layout.unsearchable.some(
      (name) => isIt(name) || lowerName.startsWith(`${name.toLowerCase()}.`),
    );
    if (hidden || lowerName === REDACTED_FIELD || [...met].some((name) => !mapping.layout.fields.has(name)))
      return UNKNOWN;
    // A line's own fields outrank those around it, and an unparsed line may have any.
    if (this.derives && !columns.some(({ name }) => met.has(name) && this.isKept(name))) return UNKNOWN;
    if (!columns.length) return lowerName.startsWith("extra.") && mapping.named("extra").length ? UNKNOWN : ABSENT;
    const bind = (column: MappedField): Binding => {
      const values = documents.flatMap(({ stored }) => listOf(stored[column.name]));
      // A long that was first met as 12 holds 12.5 as 12.
      const cut =
        /long|integer|short|byte/.test(column.mapped) && values.some((value) => !Number.isInteger(Number(value)));
      return this.isKept(column.name) && !cut ? direct(column, exists) : unknownWhen(exists(column.name));
    };
    return firstOf(...columns.map(bind));
  }

  /** Words that come from a file's or an index's name, or from the format. */
  private derivedWords(): string[] {
    const { documents, rules } = this.sample;
    return splitWords([rules.family, rules.service, ...new Set(documents.map(({ event }) => event.service))].join(" "));
  }

  private mayHaveIds(field: Field, values: string[]): Query {
    const { mapping, documents } = this.sample;
    const ids = mapping.withRole("requestId", "traceId", "localRequestId", "correlationId");
    // Searching inside a keyword is slow, so that is done only where the sample calls for it.
    const messages = mapping
      .withRole("message")
      .filter(
        ({ name, kind }) =>
          field === "otherId" &&
          (kind === "text" ||
            documents.some(({ stored, event }) => event.otherId && String(stored[name]).includes(event.otherId))),
      );
    const lines = [...new Set([...mapping.lines, ...mapping.withRole("traceparent"), ...messages])];
    const sampled = documents.flatMap(({ stored, event }) =>
      valuesOf(event, field === "correlationId" ? "traceId" : field).map((id) => ({ stored, id: String(id) })),
    );
    const holds = (columns: MappedField[], stored: Fields, id: string): boolean =>
      columns.some(({ name }) => String(stored[name]).includes(id));
    if (!sampled.every(({ stored, id }) => holds([...ids, ...lines], stored, id))) return ALL;
    const joined = sampled.some(
      ({ stored, id }) =>
        !holds(ids, stored, id) && lines.some(({ name }) => isJoined(String(stored[name]), id, values.length)),
    );
    return mayContainIds(ids, lines, values, joined);
  }

  private sieve(leaf: ValueLeaf): Query {
    const { field } = leaf;
    if (leaf.op === "equals" && ID_FIELDS.includes(field)) return this.mayHaveIds(field, leaf.values);
    if (leaf.op === "equals" && field === "service" && this.unparsed) return servicePrefilter(this.sample, leaf.values);
    const quoted = isOwnField(field) ? nameOf(field) !== REDACTED_FIELD : VERBATIM_FIELDS.includes(field);
    // Numbers may be stored in any form, and `opaque` fields cannot be searched at all.
    if (
      !quoted ||
      leaf.op !== "equals" ||
      leaf.values.length > 3 ||
      leaf.values.some((value) => !/[a-z]{2}|^\w{16,}$/i.test(value)) ||
      this.hidesText
    )
      return ALL;
    return or(...leaf.values.map((value) => mayContainText(this.searched, value)));
  }

  private judgeText(leaf: Exclude<Leaf, ValueLeaf>): Translation {
    const { mapping, documents } = this.sample;
    const { field } = leaf;
    const within = field && field !== "message" ? this.bindingOf(field).unknown : ALL;
    if (this.hidesText) return candidatesOnly(within);
    const derived = this.derivedWords();
    if (leaf.op === "word") {
      const implied = [...derived, ...IMPLIED_WORDS].some((word) => leaf.parts.every((part) => word.includes(part)));
      return candidatesOnly(and(within, implied ? ALL : mayContainWord(this.searched, leaf.parts)));
    }
    const possible = and(within, mayContainText(this.searched, leaf.text, derived));
    if (this.derives || within !== ALL) return candidatesOnly(possible);
    const isMessage = ({ name }: MappedField): boolean =>
      documents.every(({ stored, event }) => !(name in stored) || stored[name] === event.message);
    const messages = mapping.withRole("message").filter(isMessage);
    const definite = containsPhrase(
      field ? messages : [...messages, ...this.searched.filter(({ name }) => this.isKept(name))],
      leaf.words,
    );
    return { definite, possible: definite === NONE ? possible : or(definite, possible) };
  }
}
