// Narrows a search for ids to the documents that may have one, given how the standard analyser splits a line.
import type { Fields } from "@/lib/event/event";
import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";
import { valuesOf, type Field } from "@/lib/event/fields";
import { ALL, and, exists, matchPhrase, MAX_TERMS, or, prefix, terms, type Query } from "../../plan/dsl";
import { keywordQuery } from "../../plan/translate";
import type { MappedField } from "../layouts";
import type { PartSample } from "../parts";
import { containsFragment, fitsNumber, idMiddleOf, mayContainText } from "./text-prefilter";

const MAX_PHRASE_IDS = 25;
const ID_ROLES: FieldRole[] = ["requestId", "traceId", "localRequestId", "correlationId"];

/** The analyser keeps `traceId:abc` as one token, so an id is also looked for after each of these labels. */
const ID_LABELS = new Set(
  [...FIELD_ALIASES].flatMap(([name, { role, baseName }]) =>
    name === baseName && ID_ROLES.includes(role) ? name.toLowerCase().split("-").at(-1)! : [],
  ),
);
const withLabels = (token: string): string[] => [...ID_LABELS].map((label) => `${label}:${token}`);

/** The analyser does not split at an underscore, at `:.'` between letters, or at `,;.'` between digits. */
const TOKEN_JOINER = String.raw`(?:\w\w|[a-z][:.'][a-z]|\d[,;.']\d)`;
const [JOINED_BEFORE, JOINED_AFTER] = [new RegExp(`${TOKEN_JOINER}$`, "i"), new RegExp(`^${TOKEN_JOINER}`, "i")];

/** Whether the analyser joins the id to its neighbour in this line, in a way that only a wildcard would find. */
function isJoined(line: string, id: string, idCount: number): boolean {
  const at = line.indexOf(id);
  if (at < 0) return false;
  const [before, after] = [line.slice(0, at + 1), line.slice(at + id.length - 1)];
  const isLabelled = [...ID_LABELS].some((label) => before.slice(-label.length - 2, -1).toLowerCase() === `${label}:`);
  if (!isLabelled && JOINED_BEFORE.test(before.slice(-3))) return true;
  const isFoundByPrefix = idCount <= MAX_PHRASE_IDS && /^\d,/.test(after);
  return !isFoundByPrefix && JOINED_AFTER.test(after.slice(0, 3));
}

/** Where there are too many ids for a phrase each, one `terms` query looks for the longest token of each. */
function mayContainTokens(name: string, ids: string[]): Query {
  const tokens: string[] = [];
  for (const id of ids) {
    const pieces = id.toLowerCase().split("-");
    const longest = pieces.reduce((best, piece) => (piece.length >= best.length ? piece : best));
    if (!/^(?:[a-z\d_]+|\d+\.\d+)$/.test(longest)) return exists(name);
    tokens.push(longest, ...(longest === pieces[0] ? withLabels(longest) : []));
  }
  return tokens.length > MAX_TERMS ? exists(name) : terms(name, tokens);
}

function mayContainId(name: string, id: string): Query {
  const middle = idMiddleOf(id);
  if (middle) return matchPhrase(name, middle);
  const [first = "", ...rest] = id.toLowerCase().split("-");
  const labelled = and(terms(name, withLabels(first)), rest.length ? matchPhrase(name, rest.join(" ")) : ALL);
  // A comma between digits does not end a token, as in Sleuth's `[cart,…f1,2b…]`.
  const beforeComma = !rest.length && /^[a-z\d]{7,}\d$/.test(first) && prefix(name, `${first},`);
  return or(matchPhrase(name, id), beforeComma, labelled);
}

/** `place` says whether an id is the field's whole value, a token in its text, or joined to a neighbouring token. */
function mayHaveIds(field: MappedField, ids: string[], place: "whole" | "token" | "joined"): Query {
  const { name, kind } = field;
  const many = ids.length > MAX_PHRASE_IDS;
  if (kind === "text" && place !== "joined")
    return many ? mayContainTokens(name, ids) : or(...ids.map((id) => mayContainId(name, id)));
  if (kind === "keyword" && place === "whole")
    return keywordQuery({ path: name }, { op: "equals", field: "traceId", values: ids })!;
  const fitsField = (id: string): boolean => fitsNumber(field, id);
  if (kind === "number") return terms(name, ids.filter(fitsField));
  if (many) return exists(name);
  return or(...ids.map((id) => (kind === "text" ? mayContainText([field], id) : containsFragment(field, id))));
}

/** Matches the documents whose `field` may be one of these ids, or all documents if a sampled id is in no searchable field. */
export function idPrefilter({ mapping, documents }: PartSample, field: Field, ids: string[]): Query {
  const idFields = mapping.withRole(...ID_ROLES);
  // A message may name the second id. Searching inside a keyword is slow, so that is done only if the sample shows it.
  const mayNameOtherId = ({ name, kind }: MappedField): boolean =>
    kind === "text" ||
    documents.some(({ stored, event }) => event.otherId && String(stored[name]).includes(event.otherId));
  const messages = field === "otherId" ? mapping.withRole("message").filter(mayNameOtherId) : [];
  const lines = [...new Set([...mapping.lines, ...mapping.withRole("traceparent"), ...messages])];
  const isIn = (fields: MappedField[], stored: Fields, id: string): boolean =>
    fields.some(({ name }) => String(stored[name]).includes(id));
  const inLines = documents
    .flatMap(({ stored, event }) =>
      valuesOf(event, field === "correlationId" ? "traceId" : field).map((id) => ({ stored, id: String(id) })),
    )
    .filter(({ stored, id }) => !isIn(idFields, stored, id));
  if (!inLines.every(({ stored, id }) => isIn(lines, stored, id))) return ALL;
  const joined = inLines.some(({ stored, id }) =>
    lines.some(({ name }) => isJoined(String(stored[name]), id, ids.length)),
  );
  return or(
    ...idFields.map((idField) => mayHaveIds(idField, ids, "whole")),
    ...lines.map((line) => mayHaveIds(line, ids, joined ? "joined" : "token")),
  );
}
