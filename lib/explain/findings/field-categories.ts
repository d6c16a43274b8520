import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";

/** What a value says of a request. Values of one subject that pick out the same requests are one finding. */
export type ValueCategory = "route" | "client" | "user" | "agent" | "version" | "place" | "other";

/** Facts that the event holds in a core field, or that are times, ids or outcomes. */
const KEPT_FACTS = new Set<FieldRole>([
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

const OUTCOME = new RegExp(
  `^(?:${[
    "status|statuscode|code|level|severity|ok|success|failed|failure|result|outcome|event|scope|logger|line|caller|thread|tid",
    "errno|syscall|reason|cause|msg|message|stack|attempts?|retry|retries|tries|try|seq|etag|date|datetime|timestamp|time|ts",
    "ms|us|ns|tm|cost|duration|latency|elapsed|took|life|waited|wait|bytes|length|sent|received|connection|remoteport",
  ].join("|")})$`,
);
const ANSWER = /^(?:res|response|err|error|exception)$/;
/** What a shipper adds says where a line was read, not what the request was. */
const SHIPPING = /^(?:agent|ecs|input|log|data_stream|event)\./;
/** These are part of the answer, but say where it came from. */
const SERVED_FROM = /cache.?(?:status|result)$|x-(?:cache|served-by|backend|upstream|instance|version)$/i;
const REQUEST_ID = /(?:request|req|trace|span|session|correlation)[ ._-]?id$/i;

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z\d]+/);

/** Whether the field tells how a request ended, how long it took or which one it was. Such values explain nothing. */
export function isOutcomeField(name: string): boolean {
  const fact = FIELD_ALIASES.get(name)?.role;
  if ((fact && !KEPT_FACTS.has(fact)) || REQUEST_ID.test(name) || SHIPPING.test(name)) return true;
  if (SERVED_FROM.test(name)) return false;
  const words = wordsOf(name);
  const last = words.at(-1)!;
  // `countryCode` and `coupon_code` are inputs, unlike `code` and `exit_code`.
  const isInputCode =
    last === "code" && /(?:country|coupon|promo|currency|zip|postal|region|product|lang\w*)\W?_?code$/i.test(name);
  return (OUTCOME.test(last) && !isInputCode) || /remote_?port$/i.test(name) || words.some((word) => ANSWER.test(word));
}

const ADDRESS =
  /^(?:https?:\/\/)?(?:(?:::ffff:)?\d{1,3}(?:\.\d{1,3}){3}|localhost|\[[\da-f:]+\])(?::\d+)?(?:\/|$)|^:\d+$/i;

export const isAddress = (value: string): boolean => ADDRESS.test(value);

const SUBJECTS: [ValueCategory, RegExp][] = [
  ["agent", /user.?agent|\bua\b|browser|engine|\bos\b/i],
  ["client", /forwarded|remote.?addr|client.?ip|real.?ip|(?:^|\.)(?:ip|client)$/i],
  ["user", /(?:^|[._-])user(?:.?id)?$|uid$/i],
  ["version", /version|release|build|commit/i],
  ["place", /host|addr|port$|pid$|pod|instance|^server$|^source$|^peer$|local.?ip/i],
];

export function categoryOf(field: string, value: string): ValueCategory {
  if (value.startsWith("/") || field === "method") return "route";
  return (
    SUBJECTS.find(([, name]) => name.test(field))?.[0] ??
    (isAddress(value) || /^https?:/.test(value) ? "place" : "other")
  );
}
