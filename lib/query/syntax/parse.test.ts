import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isProblem } from "@/lib/util/problem";
import { cursorContextAt } from "../editor/cursor-context";
import { highlighterFor } from "../editor/highlight";
import { tokenize } from "../editor/tokens";
import { resolveQuery } from "../resolve";
import { noise, rangesOf, treesOf } from "../testing/queries";
import { queryErrorOf, parseQuery, tryParseQuery } from "./parse";
import { allOfQueries, printEquals, printQuery } from "./print";

const RUNS = { numRuns: 2000 };
const text = noise.filter(Boolean);

describe("syntax", () => {
  test.each([
    ["a b OR c", "(a and b) or c"],
    ["a AND (b Or c)", "a and (b or c)"],
    ["a && b || !c", "(a and b) or not c"],
    ["NOT level:debug", "not level:debug"],
    ["-level:debug", "not level:debug"],
    ["level : (warn or error)", "level:warn or level:error"],
    ["level:(warn error)", "level:warn or level:error"],
    ["tags:(a and not b)", "tags:a and not tags:b"],
    ["status:>=500", "status >= 500"],
    ["status>=500", "status >= 500"],
    ["status:[500 to 599]", "status:[500 TO 599]"],
    ["status:{499 TO *]", "status > 499"],
    ["status:[* TO *]", "status:*"],
    ["@timestamp > now-1h", "@timestamp > now-1h"],
    ['"odd name":x', '"odd name":x'],
    ["http://shop.example/a?b=1", "http\\://shop.example/a?b=1"],
    ["10.0.0.1:8080", "10.0.0.1\\:8080"],
    ["a\\ b\\*", "a\\ b\\*"],
    ["android notes oregon", "android and notes and oregon"],
    ["  ", ""],
  ])("%s means %s", (query, printed) => {
    expect(printQuery(parseQuery(query))).toBe(printed);
  });

  test.each([
    ["status:", 7, "Expected a value"],
    ["status >= ", 10, "Expected a value"],
    ['message:"no end', 15, "a closing quote"],
    ["(a or b", 7, "a closing parenthesis"],
    ["a or b)", 6, "found “)”"],
    ["a and or b", 6, "found “or”"],
    ["a and", 5, "the query ends"],
    ["status > and x", 9, "Expected a value"],
    ["status:[500 TO 599", 18, "a closing bracket"],
    ["(".repeat(50), 32, "nest"],
    ["a ".repeat(300), 0, "200 terms"],
  ])("%s is refused at %i", (query, offset, words) => {
    expect(queryErrorOf(query)).toEqual({ offset, message: expect.stringContaining(words) });
  });
});

describe("properties", () => {
  test("any tree is read back from its printed form", () => {
    const trees = treesOf({
      field: text,
      text,
      range: rangesOf(
        text,
        text.filter((bound) => bound !== "*"),
      ),
    });
    fc.assert(
      fc.property(trees, (tree) => void expect(parseQuery(printQuery(tree))).toEqual(tree)),
      RUNS,
    );
  });

  test("any query that parses means the same when printed", () => {
    const stable = (query) => {
      const tree = tryParseQuery(query);
      if (tree) expect(parseQuery(printQuery(tree))).toEqual(tree);
    };
    fc.assert(fc.property(noise, stable), RUNS);
  });

  test("a filter for any value is one term that holds just that value", () => {
    const exact = (field, value) =>
      void expect(parseQuery(printEquals(field, value))).toMatchObject({ field, parts: [value] });
    fc.assert(fc.property(text, noise, exact), RUNS);
  });

  test("joined queries keep their meanings", () => {
    const query = noise.filter((candidate) => (tryParseQuery(candidate)?.type ?? "all") !== "all");
    const terms = (tree) => (tree.type === "and" ? tree.children.flatMap(terms) : [tree]);
    const keeps = (a, b) =>
      void expect(terms(parseQuery(allOfQueries(a, b)))).toEqual([a, b].map(parseQuery).flatMap(terms));
    fc.assert(fc.property(query, query, keeps), RUNS);
  });

  test("no text crashes parsing, resolving, colouring, completion or highlighting", () => {
    const survives = (query, cursor) => {
      expect(
        tokenize(query)
          .map((token) => token.text)
          .join(""),
      ).toBe(query);
      expect(cursorContextAt(query, cursor % (query.length + 1)).end).toBeLessThanOrEqual(query.length);
      expect(highlighterFor(query)(query).join("")).toBe(query);
      try {
        resolveQuery(parseQuery(query), { now: 0, zone: "UTC" });
      } catch (error) {
        expect(isProblem(error) && error.code, String(error)).toBe("bad_query");
      }
    };
    fc.assert(fc.property(noise, fc.nat(), survives), RUNS);
  });

  test.each([
    "-".repeat(8000),
    "!a ".repeat(2700),
    "not(".repeat(2000),
    "a:".repeat(4000),
    `a:(${"-(".repeat(31)}`,
    '"'.repeat(8001),
    "a:(".repeat(31) + "b:",
  ])("a long or deep query is parsed or refused, and does not hang (%#)", (query) =>
    expect(Boolean(queryErrorOf(query)) || parseQuery(query).type).toBeTruthy(),
  );
});
