import { describe, expect, test } from "vitest";
import { cursorContextAt } from "./cursor-context";
import { queryOfFilters, parseFilter, withFilter, printFilter } from "./filters";
import { highlighterFor } from "./highlight";
import { applySuggestion, suggest } from "./suggest";
import { tokenize } from "./tokens";

/** `|` is the cursor. */
const at = (marked) => [marked.replace("|", ""), cursorContextAt(marked.replace("|", ""), marked.indexOf("|"))];

const DATA = {
  fields: [
    { name: "service", type: "keyword", core: true },
    { name: "status", type: "number", core: true },
    { name: "order.status", type: "keyword", core: false },
  ],
  values: [
    { field: "service", value: "order center", count: 7 },
    { field: "route", value: "/api/checkout", count: 3 },
  ],
  history: ["status:500", "timeout"],
};

test("tokens tell fields from values that hold a colon", () => {
  const kinds = tokenize('-url:http://a:1 or n >= 2 "x y" http://b').filter(({ kind }) => kind !== "space");
  expect(kinds.map(({ kind, text }) => `${kind} ${text}`)).toEqual([
    ...["keyword -", "field url", "operator :", "value http://a:1", "keyword or"],
    ...["field n", "operator >=", "value 2", 'value "x y"', "value http://b"],
  ]);
});

describe("completion", () => {
  test.each([
    ["|", { field: undefined, typed: "", joinable: false }],
    ["ser|", { field: undefined, typed: "ser" }],
    ["or|", { typed: "or", start: 0 }],
    ["service:|", { field: "service", typed: "" }],
    ["service: pa|", { field: "service", typed: "pa", start: 9 }],
    ['service:"order c|', { field: "service", typed: "order c" }],
    ["service:(a or b|) x", { field: "service", typed: "b", end: 15 }],
    ["service:(a or b) |", { field: undefined, joinable: true }],
    ["service:a |", { field: undefined, joinable: true, scope: "service:a" }],
    ["status >= |", { field: "status", compared: true }],
    ["level:error and not service:p|", { field: "service", scope: "level:error" }],
    ["level:error or service:p|", { scope: "" }],
  ])("%s", (marked, context) => {
    expect(at(marked)[1]).toMatchObject(context);
  });

  test.each([
    ["|", "status:500"],
    ["serv|", "service:"],
    ["stat|:500", "status:500"],
    ["service:ord| x", 'service:"order center" x'],
    ["a chec|", 'a route:"/api/checkout" '],
    ["failed|", "status >= 500 "],
    ["a |", "a and "],
    ["time|", "timeout"],
  ])("%s first offers %s", (marked, completed) => {
    const [query, context] = at(marked);
    expect(applySuggestion(query, context, suggest(query, context, DATA)[0]).text).toBe(completed);
  });

  test("a number field's name brings its comparisons", () => {
    const inserts = suggest(...at("status|"), DATA).map(({ insert }) => insert);
    expect(inserts).toEqual(expect.arrayContaining(["status:", "status >= ", "status:*", "order.status:"]));
  });
});

test.each([
  ["time", "Time out, timeout", "[Time] out, timeout"],
  ["time*", "Time out, timeout", "[Time] out, [time]out"],
  ['"time out" and not x', "x time-out", "x [time-out]"],
  ["支付", "订单支付ok", "订单[支付]ok"],
  ["ОШИБКА", "ошибка оплаты", "[ошибка] оплаты"],
  ["service:pay message:late", "pay late", "pay [late]"],
  ["a.b(", "a.b(", "a.b("],
])("%s is marked in “%s”", (query, text, marked) => {
  const pieces = highlighterFor(query)(text, "message");
  expect(pieces.map((piece, i) => (i % 2 ? `[${piece}]` : piece)).join("")).toBe(marked);
});

test("filters survive the URL, and only the enabled ones count", () => {
  const written = ["a:1 or a:2", "!b:1 and c:1", "!d:1", "~e:1", "~!f:1"];
  const filters = written.map(parseFilter);
  expect(filters.map(printFilter)).toEqual(written);
  expect(queryOfFilters(filters)).toBe("(a:1 or a:2) and not (b:1 and c:1) and not d:1");
  expect(queryOfFilters([parseFilter("!a or C:\\")])).toBe("not (a or C:\\\\)");
  expect(withFilter(filters, { query: "d:1" }).map(printFilter)).toEqual(written.with(2, "d:1"));
});
