import { expect, it } from "vitest";
import { pValueOfExcess, fisher, holm, Proportion } from "./statistics";

function proportionOf(yes, no, weights = [1, 1]) {
  const proportion = new Proportion();
  for (let i = 0; i < yes + no; i++) proportion.add(i < yes, weights[i < yes ? 0 : 1]);
  return proportion;
}

it("gives Fisher's own figures for the lady tasting tea", () => {
  expect(fisher(4, 0, 0, 4)).toBeCloseTo(1 / 70, 10);
  expect(fisher(3, 1, 1, 3)).toBeCloseTo(17 / 70, 10);
});

it("gives a lower p-value after a clean baseline when the prior is small", () => {
  // Two successes in two trials, after none in one, with a prior of a half: 0.5 / 1.5 * 1.5 / 2.5.
  expect(fisher(2, 0, 0, 1, 0.5)).toBeCloseTo(0.2, 10);
  expect(fisher(2, 0, 0, 1)).toBeCloseTo(1 / 3, 10);
});

it("gives the same p-value however many requests a sample stands for", () => {
  const exact = pValueOfExcess(proportionOf(8, 20), proportionOf(2, 30));
  expect(exact).toBe(fisher(8, 20, 2, 30));
  expect(pValueOfExcess(proportionOf(8, 20, [3, 500]), proportionOf(2, 30, [3, 500]))).toBe(exact);
});

it("corrects for the number of comparisons, step by step", () => {
  const kept = holm([{ p: 0.5 }, { p: 0.004 }, { p: 0.001 }]);
  expect(kept).toEqual([{ p: 0.003 }, { p: 0.008 }]);
  expect(holm([{ p: 0.001 }, ...Array(20).fill({ p: 1 })])).toEqual([]);
});
