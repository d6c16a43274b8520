import { CORE_FIELDS, CORE_NAMES, keyOfCoreField, type CoreField, type FieldGroup } from "../core-fields";
import { REDACTED_FIELD, type Fields, type LogEvent, type Scalar } from "../event";
import { listOf } from "@/lib/util/collections";
import { CARD_RULE, EMAIL_RULE, REDACTED, nameRule, SECRET_NAMES, TOKEN_RULES, type Rule } from "./rules";
import { escapeRegExp } from "@/lib/util/text";

export const SECRET_KINDS = ["authorization", "cookie", "password", "token", "card", "email"] as const;

export interface RedactionRules {
  /** The built-in kinds that are not redacted. */
  off?: readonly string[];
  /** Further kinds, each recognised by the names of its fields or by a pattern. */
  rules?: { name: string; fields?: string[]; pattern?: string }[];
}

/** Collects the kinds of secret that were found. */
type FoundKinds = Set<string>;
type Redactable = Pick<LogEvent, "raw" | "fields" | "traceId" | FieldGroup>;

/** Ids, and the names that events are grouped by, stay whole. Every core field not listed here is redacted. */
// prettier-ignore
const KEPT_WHOLE: CoreField[] = [
  "id", "time", "traceId", "otherId", "correlationId", "spanId", "pid", "thread",
  "level", "service", "host", "version", "kind", "method", "error.type", "error.hash", "format", "source",
];
const REDACTED_CORE_FIELDS = CORE_NAMES.filter((name) => !KEPT_WHOLE.includes(name));

const MAX_CACHED_NAMES = 20_000;
const MAX_SECRETS_PER_LINE = 200;

const NEEDLESS_ESCAPES = /(?<!\\)\\{1,4}u00(2[67b]|3[cde]|40)|(?<!\\)\\\//gi;
const unescaped = (_: string, code = "2f"): string => String.fromCharCode(parseInt(code, 16));

/** Redacts secrets in text, fields and events. It is idempotent. */
export class Redactor {
  private readonly rules: Rule[];
  private readonly fieldNames: [kind: string, name: RegExp][];
  private readonly kindsByName = new Map<string, string | null>();

  constructor({ off = [], rules = [] }: RedactionRules = {}) {
    const customNames = rules.flatMap(({ name, fields }): [string, string][] =>
      fields?.length ? [[name, `(?<![a-z\\d])(?:${fields.map(escapeRegExp).join("|")})`]] : [],
    );
    const names = [...Object.entries(SECRET_NAMES).filter(([kind]) => !off.includes(kind)), ...customNames];
    // A name also covers all that is nested under it, such as `cookies.sid`.
    this.fieldNames = names.map(([kind, name]) => [
      kind,
      new RegExp(`(?:${name})${kind === "token" ? "$" : String.raw`(?:$|\.)`}`, "i"),
    ]);
    const customPatterns = rules.flatMap(({ name, pattern }): Rule[] =>
      pattern ? [{ kind: name, pattern: new RegExp(pattern, "g"), replace: ([text]) => text && REDACTED }] : [],
    );
    this.rules = [
      ...(names.length ? [nameRule(names)] : []),
      ...[...TOKEN_RULES, EMAIL_RULE, CARD_RULE].filter(({ kind }) => !off.includes(kind as string)),
      ...customPatterns,
    ];
  }

  /** `keep` is a value that must stay whole, such as the line's request id. */
  text(text: string, found?: FoundKinds, keep?: string): string {
    // Go, Gson and PHP escape characters that the rules look for. A line with no secret stays as it was written.
    const plain = text.includes("\\") ? text.replace(NEEDLESS_ESCAPES, unescaped) : text;
    let clean = plain;
    for (const rule of this.rules) {
      if (rule.hint && !rule.hint(clean)) continue;
      let [result, end] = ["", 0];
      rule.pattern.lastIndex = 0;
      for (let match; (match = rule.pattern.exec(clean));) {
        if (!match[0]) rule.pattern.lastIndex++;
        const replacement = match[0] === keep ? keep : rule.replace(match);
        if (replacement === match[0]) continue;
        found?.add(typeof rule.kind === "string" ? rule.kind : rule.kind(match));
        result += clean.slice(end, match.index) + replacement;
        end = match.index + match[0].length;
      }
      if (end) clean = result + clean.slice(end);
    }
    return clean === plain ? text : clean;
  }

  /** The kind of secret that a field holds, judged by its name alone. */
  kindOfField(name: string): string | undefined {
    let kind = this.kindsByName.get(name);
    if (kind === undefined) {
      if (this.kindsByName.size >= MAX_CACHED_NAMES) this.kindsByName.clear();
      kind = this.fieldNames.find(([, pattern]) => pattern.test(name))?.[0] ?? null;
      this.kindsByName.set(name, kind);
    }
    return kind ?? undefined;
  }

  /** Redacts one value of a field, by the field's name or by the value's shape. */
  value<T extends Scalar>(name: string, value: T, found?: FoundKinds): T | string {
    if (typeof value === "boolean" || value === "" || value === "-") return value;
    const kind = this.kindOfField(name);
    if (kind && !String(value).endsWith(REDACTED)) {
      found?.add(kind);
      return REDACTED;
    }
    // A long number is checked with its field's name, since a number that is named as an id is not a card.
    const label = /^\d{13,19}$/.test(String(value)) ? `${name}=` : "";
    const clean = this.text(label + value, found);
    return clean === label + value ? value : clean.slice(label.length);
  }

  /** Redacts, in place, the fields whose names mark them as secret, and returns the line without their values. */
  namedFields(fields: Fields, raw: string, found?: FoundKinds): string {
    let clean = raw;
    let secretCount = 0;
    for (const name in fields) {
      const kind = this.kindOfField(name);
      if (!kind) continue;
      const values = listOf(fields[name]).filter((value) => typeof value !== "boolean" && value !== "");
      const secrets = values.map(String).filter((value) => value !== "-" && !/\[redacted[ a-z]*\]$/.test(value));
      if (!secrets.length) continue;
      found?.add(kind);
      fields[name] = REDACTED;
      for (const secret of secrets) {
        if (++secretCount > MAX_SECRETS_PER_LINE) return REDACTED;
        clean = withoutValue(clean, name, secret);
      }
    }
    return clean;
  }

  /** A redacted copy of an event. `REDACTED_FIELD` lists what was found. */
  event<T extends Redactable>(event: T): T {
    const found: FoundKinds = new Set(listOf(event.fields[REDACTED_FIELD]).map(String));
    const text = (value: string): string => this.text(value, found, event.traceId);
    const fields = { ...event.fields };
    const raw = this.namedFields(fields, text(event.raw), found);
    for (const name in fields) {
      const values = fields[name]!;
      const clean = (value: Scalar): Scalar => (value === event.traceId ? value : this.value(name, value, found));
      fields[name] = Array.isArray(values) ? values.map(clean) : clean(values);
    }
    const clean: T = { ...structuredClone(event), raw, fields };
    for (const name of REDACTED_CORE_FIELDS) {
      const [{ within }, key] = [CORE_FIELDS[name], keyOfCoreField(name)];
      const holder = (within ? clean[within] : clean) ?? {};
      const value: unknown = Reflect.get(holder, key);
      if (typeof value === "string") Reflect.set(holder, key, text(value));
    }
    if (found.size) fields[REDACTED_FIELD] = [...found];
    return clean;
  }
}

function withoutValue(raw: string, name: string, secret: string): string {
  const escaped = JSON.stringify(secret).slice(1, -1);
  if (secret.length >= 6 && !/^[\d.]+$/.test(secret))
    return raw.replaceAll(secret, REDACTED).replaceAll(escaped, REDACTED);
  // A short value or a number could occur anywhere by chance, so it is redacted only after its key.
  const key = escapeRegExp(name.slice(name.lastIndexOf(".") + 1).slice(-100));
  return raw.replace(new RegExp(`("${key}": ?)("?)${escapeRegExp(escaped.slice(0, 100))}\\2`, "g"), `$1"${REDACTED}"`);
}
