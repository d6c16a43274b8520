import fc from "fast-check";

/** Any tree that the parser could give, from these fields, literal texts and bounds. */
export function treesOf({ field, text, range }) {
  const parts = fc.oneof(
    { weight: 4, arbitrary: text.map((part) => [part]) },
    text.map((part) => [part, ""]),
    text.map((part) => ["", part, ""]),
    fc.tuple(text, text),
    fc.constant(["", ""]),
  );
  const match = fc.record(
    { type: fc.constant("match"), field, parts, quoted: fc.boolean() },
    { requiredKeys: ["type", "parts", "quoted"], noNullPrototype: true },
  );
  return fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 3, depthSize: "small" },
      { weight: 4, arbitrary: match },
      range.map((node) => ({ type: "range", ...node })),
      tie("node").map((child) => ({ type: "not", child })),
      fc
        .tuple(fc.constantFrom("and", "or"), fc.array(tie("node"), { minLength: 2, maxLength: 3 }))
        .map(([type, children]) => ({ type, children })),
    ),
  })).node;
}

export function rangesOf(field, bound) {
  const shapes = fc.constantFrom(["gt"], ["gte"], ["lt"], ["lte"], ["gte", "lte"], ["gt", "lt"], ["gte", "lt"]);
  return fc
    .tuple(field, shapes, bound, bound)
    .map(([name, ends, ...bounds]) => ({ field: name, ...Object.fromEntries(ends.map((end, i) => [end, bounds[i]])) }));
}

const PIECES = [
  ...'()[]{}:<>="\\*-!/@. \n\t&|',
  " and ",
  " OR ",
  "not ",
  " TO ",
  "level",
  "status",
  "time",
  "500",
  "now-1h",
  "é",
  "支",
  "😀",
  "a",
  "\u00a0",
];

/** Text that is mostly the query language's own characters, in any order. */
export const noise = fc.oneof(
  { weight: 5, arbitrary: fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 16 }) },
  fc.string({ unit: "binary" }),
);

/** Queries about `sampleEvents`, most of which match some of them. */
export const sampleQueries = treesOf({
  field: fc.constantFrom(
    ..."service level message host traceId path route status durationMs error.type error.stack city amount tags zone size flag ledgerId".split(
      " ",
    ),
  ),
  text: fc.constantFrom(
    ...[
      "edge",
      "SHOP",
      "pay",
      "error",
      "info",
      "line",
      "line 105",
      "web-1",
      "t-7",
      "req-one",
      "/items/12",
      "/cart",
      "/items/:id",
      "503",
      "5",
      "20",
    ],
    ...[
      "north",
      "Red",
      "true",
      "12.5",
      "300",
      "москва",
      "支付",
      "оплаты",
      "e29b",
      "550e8400-e29b",
      "NullPointerException",
      "cart",
      "9223372036854775807",
      "a'b",
    ],
  ),
  range: rangesOf(
    fc.constantFrom("status", "durationMs", "amount", "size", "sizes"),
    fc.constantFrom("-1", "0", "12.5", "40", "200", "500"),
  ),
});
