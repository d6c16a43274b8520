import type { TimeRange } from "./range";

export const isoTime = (time: number): string => new Date(time).toISOString();

/** A range as the `from` and `to` parameters of a link. */
export const isoRange = ({ from, to }: TimeRange) => ({ from: isoTime(from), to: isoTime(to) });
