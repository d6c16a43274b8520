import type { LogEvent } from "@/lib/event/event";
import type { DraftSpan } from "./draft";

// A value that a log leaves out is no evidence either way, so it neither agrees with another nor differs from it.
export const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;
export const agree = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && a === b;

export const withoutQuery = (path: string | undefined): string | undefined => path?.split("?", 1)[0];

/** Hosts are compared only within a format, since one log may give an address where another gives the name. */
export const inOtherProcess = (a: LogEvent, b: LogEvent): boolean =>
  differ(a.span?.pid, b.span?.pid) || (a.format === b.format && differ(a.host, b.host));

export interface Pairing {
  a: DraftSpan;
  b: DraftSpan;
  score: number;
}

/** Offers pairings to `take`, best first, using each span at most once. `take` returns false to refuse one. */
export function pairGreedily(pairings: Pairing[], take: (a: DraftSpan, b: DraftSpan) => boolean): void {
  const taken = new Set<DraftSpan>();
  const possible = pairings.filter(({ score }) => score > -Infinity);
  for (const { a, b } of possible.sort((x, y) => y.score - x.score)) {
    if (!taken.has(a) && !taken.has(b) && take(a, b)) taken.add(a).add(b);
  }
}
