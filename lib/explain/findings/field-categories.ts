import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";

/** What a value describes. Values of one category that pick out the same requests are merged into one finding. */
export type ValueCategory = "route" | "client" | "user" | "agent" | "version" | "instance" | "other";

/** Fields with these roles can be causes. The others hold times, ids, outcomes, or what a core field repeats. */
const CAUSE_ROLES = new Set<FieldRole>([
  "upstreamAddress",
  "address",
  "port",
  "pid",
  "accessMark",
  "service",
  "host",
  "version",
  "user",
]);

const OUTCOME_WORD = new RegExp(
  `^(?:${[
    "status|statuscode|code|level|severity|ok|success|failed|failure|result|outcome|event|scope|logger|line|caller|thread|tid",
    "errno|syscall|reason|cause|msg|message|stack|attempts?|retry|retries|tries|try|seq|etag|date|datetime|timestamp|time|ts",
    "ms|us|ns|tm|cost|duration|latency|elapsed|took|life|waited|wait|bytes|length|sent|received|connection|remoteport",
  ].join("|")})$`,
);
const RESPONSE_WORD = /^(?:res|response|err|error|exception)$/;
/** A shipper's fields say where a line was read, not what the request was. */
const SHIPPER_FIELD = /^(?:agent|ecs|input|log|data_stream|event)\./;
/** These fields belong to the response, but say which cache or backend served it, so they can be causes. */
const SERVED_FROM = /cache.?(?:status|result)$|x-(?:cache|served-by|backend|upstream|instance|version)$/i;
const REQUEST_ID = /(?:request|req|trace|span|session|correlation)[ ._-]?id$/i;

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z\d]+/);

/** Whether the field says how a request ended, how long it took or which one it was. Such a value is never a cause. */
export function isOutcomeField(name: string): boolean {
  const role = FIELD_ALIASES.get(name)?.role;
  if ((role && !CAUSE_ROLES.has(role)) || REQUEST_ID.test(name) || SHIPPER_FIELD.test(name)) return true;
  if (SERVED_FROM.test(name)) return false;
  const words = wordsOf(name);
  const last = words.at(-1)!;
  // `countryCode` and `coupon_code` are inputs, unlike `code` and `exit_code`.
  const isInputCode =
    last === "code" && /(?:country|coupon|promo|currency|zip|postal|region|product|lang\w*)\W?_?code$/i.test(name);
  if (OUTCOME_WORD.test(last) && !isInputCode) return true;
  return /remote_?port$/i.test(name) || words.some((word) => RESPONSE_WORD.test(word));
}

const ADDRESS =
  /^(?:https?:\/\/)?(?:(?:::ffff:)?\d{1,3}(?:\.\d{1,3}){3}|localhost|\[[\da-f:]+\])(?::\d+)?(?:\/|$)|^:\d+$/i;

export const isAddress = (value: string): boolean => ADDRESS.test(value);

const CATEGORIES: [ValueCategory, RegExp][] = [
  ["agent", /user.?agent|\bua\b|browser|engine|\bos\b/i],
  ["client", /forwarded|remote.?addr|client.?ip|real.?ip|(?:^|\.)(?:ip|client)$/i],
  ["user", /(?:^|[._-])user(?:.?id)?$|uid$/i],
  ["version", /version|release|build|commit/i],
  ["instance", /host|addr|port$|pid$|pod|instance|^server$|^source$|^peer$|local.?ip/i],
];

export function categoryOf(field: string, value: string): ValueCategory {
  if (value.startsWith("/") || field === "method") return "route";
  const byValue = isAddress(value) || /^https?:/.test(value) ? "instance" : "other";
  return CATEGORIES.find(([, name]) => name.test(field))?.[0] ?? byValue;
}
