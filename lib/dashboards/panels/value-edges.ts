const TARGET_ROWS = 12;
const ROUND_DIGITS = [1, 2, 5];

/** The `index`th of …, 0.5, 1, 2, 5, 10, 20, … where 1 is the 0th. */
function roundNumber(index: number): number {
  const decade = Math.floor(index / ROUND_DIGITS.length);
  return Number(`${ROUND_DIGITS[index - decade * ROUND_DIGITS.length]}e${decade}`);
}

function indexAbove(value: number): number {
  let index = Math.floor(Math.log10(value)) * ROUND_DIGITS.length - 1;
  while (roundNumber(index) <= value) index++;
  return index;
}

/**
 * Round edges for a heatmap's rows, which cover `low` to `high`. They are logarithmic where the values span orders of
 * magnitude, as durations do, and otherwise linear.
 */
export function valueEdges(low: number, high: number): number[] {
  if (low >= 0 && high > 50 * Math.max(low, 1)) {
    const last = indexAbove(high);
    const first = Math.max(last - TARGET_ROWS, indexAbove(Math.max(low, 1)) - 1);
    const edges = Array.from({ length: last - first + 1 }, (_, step) => roundNumber(first + step));
    return low < edges[0]! ? [0, ...edges] : edges;
  }
  const step = roundNumber(indexAbove(Math.max((high - low) / TARGET_ROWS, Math.abs(high) / 1e9, 1e-9)));
  const edgeAt = (index: number): number => Number((index * step).toPrecision(14));
  let index = Math.floor(low / step);
  if (edgeAt(index) > low) index--;
  const edges = [edgeAt(index)];
  while (edges.at(-1)! <= high) edges.push(edgeAt(++index));
  return edges;
}
