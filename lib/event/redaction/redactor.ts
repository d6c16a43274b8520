import { REDACTED_FIELD, type Fields, type LogEvent, type Scalar } from "../event";
import { listOf } from "@/lib/util/collections";
import { CARD_RULE, EMAIL_RULE, REDACTED, nameRule, SECRET_NAMES, TOKEN_RULES, type Rule } from "./rules";
import { escapeRegExp } from "@/lib/util/text";

export const SECRET_KINDS = ["authorization", "cookie", "password", "token", "card", "email"] as const;

export interface RedactionRules {
  /** Built-in kinds to leave in. */
  off?: readonly string[];
  /** Further kinds, each known by the names of its fields or by a pattern. */
  rules?: { name: string; fields?: string[]; pattern?: string }[];
}

/** Gathers the kinds that were found. */
type FoundKinds = Set<string>;
type Redactable = Pick<LogEvent, "message" | "raw" | "fields" | "error" | "http" | "user">;

const MAX_CACHED_NAMES = 20_000;
const MAX_SECRETS_PER_LINE = 200;

const NEEDLESS_ESCAPES = /(?<!\\)\\{1,4}u00(2[67b]|3[cde]|40)|(?<!\\)\\\//gi;
const unescaped = (_: string, code = "2f"): string => String.fromCharCode(parseInt(code, 16));

/** Takes secrets out of text, fields and events. Doing so twice changes nothing more. */
export class Redactor {
  private readonly rules: Rule[];
  private readonly fieldNames: [kind: string, name: RegExp][];
  private readonly kindsByName = new Map<string, string | null>();

  constructor({ off = [], rules = [] }: RedactionRules = {}) {
    const ownNames = rules.flatMap(({ name, fields }): [string, string][] =>
      fields?.length ? [[name, `(?<![a-z\\d])(?:${fields.map(escapeRegExp).join("|")})`]] : [],
    );
    const names = [...Object.entries(SECRET_NAMES).filter(([kind]) => !off.includes(kind)), ...ownNames];
    // A name also covers all that is nested under it, such as `cookies.sid`.
    this.fieldNames = names.map(([kind, name]) => [
      kind,
      new RegExp(`(?:${name})${kind === "token" ? "$" : String.raw`(?:$|\.)`}`, "i"),
    ]);
    const ownPatterns = rules.flatMap(({ name, pattern }): Rule[] =>
      pattern ? [{ kind: name, pattern: new RegExp(pattern, "g"), replace: ([text]) => text && REDACTED }] : [],
    );
    this.rules = [
      ...(names.length ? [nameRule(names)] : []),
      ...[...TOKEN_RULES, EMAIL_RULE, CARD_RULE].filter(({ kind }) => !off.includes(kind as string)),
      ...ownPatterns,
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

  /** The kind of secret that a field holds, going by its name alone. */
  kindOfField(name: string): string | undefined {
    let kind = this.kindsByName.get(name);
    if (kind === undefined) {
      if (this.kindsByName.size >= MAX_CACHED_NAMES) this.kindsByName.clear();
      kind = this.fieldNames.find(([, pattern]) => pattern.test(name))?.[0] ?? null;
      this.kindsByName.set(name, kind);
    }
    return kind ?? undefined;
  }

  /** One value of a field, as a list of values or a completion shows it. */
  value<T extends Scalar>(name: string, value: T, found?: FoundKinds): T | string {
    if (typeof value === "boolean" || value === "" || value === "-") return value;
    const kind = this.kindOfField(name);
    if (kind && !String(value).endsWith(REDACTED)) {
      found?.add(kind);
      return REDACTED;
    }
    // The name goes with a number, since one that is called an id is no card.
    const label = /^\d{13,19}$/.test(String(value)) ? `${name}=` : "";
    const clean = this.text(label + value, found);
    return clean === label + value ? value : clean.slice(label.length);
  }

  /** Blanks the fields that are secret by name, in place, and returns the line without their values. */
  namedFields(fields: Fields, raw: string, found?: FoundKinds): string {
    let clean = raw;
    let sought = 0;
    for (const name in fields) {
      const kind = this.kindOfField(name);
      if (!kind) continue;
      const values = listOf(fields[name]).filter((value) => typeof value !== "boolean" && value !== "");
      const secrets = values.map(String).filter((value) => value !== "-" && !/\[redacted[ a-z]*\]$/.test(value));
      if (!secrets.length) continue;
      found?.add(kind);
      fields[name] = REDACTED;
      for (const secret of secrets) {
        if (++sought > MAX_SECRETS_PER_LINE) return REDACTED;
        clean = withoutValue(clean, name, secret);
      }
    }
    return clean;
  }

  /** A copy of an event that Spoor did not store, fit to be shown. `REDACTED_FIELD` lists what was found. */
  event<T extends Redactable & { traceId?: string }>(event: T): T {
    const found: FoundKinds = new Set(listOf(event.fields[REDACTED_FIELD]).map(String));
    const text = <Text extends string | undefined>(value: Text): Text =>
      (value && this.text(value, found, event.traceId)) as Text;
    const fields = { ...event.fields };
    const raw = this.namedFields(fields, text(event.raw), found);
    for (const name in fields) {
      const held = fields[name]!;
      const clean = (value: Scalar): Scalar => (value === event.traceId ? value : this.value(name, value, found));
      fields[name] = Array.isArray(held) ? held.map(clean) : clean(held);
    }
    const { error, http, user } = event;
    const clean: T = { ...event, message: text(event.message), raw, fields };
    if (user) clean.user = text(user);
    if (http?.path) clean.http = { ...http, path: text(http.path), route: text(http.route) };
    if (error) clean.error = { ...error, message: text(error.message), stack: text(error.stack) };
    if (found.size) fields[REDACTED_FIELD] = [...found];
    return clean;
  }
}

function withoutValue(raw: string, name: string, secret: string): string {
  const escaped = JSON.stringify(secret).slice(1, -1);
  if (secret.length >= 6 && !/^[\d.]+$/.test(secret))
    return raw.replaceAll(secret, REDACTED).replaceAll(escaped, REDACTED);
  // A short value or a number could stand anywhere, so it goes only beside its key.
  const key = escapeRegExp(name.slice(name.lastIndexOf(".") + 1).slice(-100));
  return raw.replace(new RegExp(`("${key}": ?)("?)${escapeRegExp(escaped.slice(0, 100))}\\2`, "g"), `$1"${REDACTED}"`);
}
