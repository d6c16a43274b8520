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
