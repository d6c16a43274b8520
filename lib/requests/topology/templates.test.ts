import { expect, it } from "vitest";
import { line } from "../testing/lines";
import { learnTemplates } from "./templates";

const linesOf = (messages) => messages.flatMap((message) => [0, 1, 2].map((at) => line("shop", at, { message })));

function templatesOf(usual, others = []) {
  const templates = learnTemplates(linesOf(usual), linesOf(others));
  return [...new Set(templates.values())].map(({ words }) => words.join(" "));
}

it("treats three words in one position as a variable, and two as separate outcomes", () => {
  expect(templatesOf(["Sent 3 via oak", "Sent 14 via elm", "Sent 9 via ash"])).toEqual(["Sent … via …"]);
  expect(templatesOf(["The key is found", "The key is missing"])).toHaveLength(2);
});

it("keeps a new outcome apart from the usual ones", () => {
  expect(templatesOf(["The key is found", "The key is cached"], ["The key is missing"])).toHaveLength(3);
});

it("leaves out data, and keeps routes", () => {
  expect(templatesOf(["[load][Read the cart][owner: ines]", "[load][Read the cart][owner: omar]"])).toEqual([
    "load Read the cart owner",
  ]);
  expect(templatesOf(["Got GET /carts/17", "Got GET /shelves", "Got GET /loans"])).toEqual([
    "Got GET /carts/…",
    "Got GET /shelves",
    "Got GET /loans",
  ]);
});
