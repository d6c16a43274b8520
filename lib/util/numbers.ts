/** The pattern of a number, in syntax that JavaScript and DuckDB's RE2 both accept. */
export const NUMBER_SHAPE = String.raw`-?[0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eE][+-]?[0-9]{1,2})?`;
const NUMBER = new RegExp(`^${NUMBER_SHAPE}$`);

/** The value as a finite number, also where it is held as a string. */
export function numberOf(value: unknown): number | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  return typeof value === "string" && NUMBER.test(value) ? Number(value) : undefined;
}

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Of an even count of values, the upper of the two in the middle. */
export function median(values: number[]): number | undefined {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
