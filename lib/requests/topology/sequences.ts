import { maxBy } from "@/lib/util/collections";

/** One step in a visit: the point `after` was followed by `next`, which is a line's template, a call or the end. */
export interface Transition {
  after: string;
  next: string;
}

/** Counts what follows each point of a route. A request counts once at a point, however often it loops. */
export class Sequences {
  private readonly points = new Map<string, { requests: number; next: Map<string, number> }>();

  constructor(requests: Transition[][]) {
    for (const transitions of requests) {
      const taken = new Map<string, Set<string>>();
      for (const { after, next } of transitions) taken.set(after, (taken.get(after) ?? new Set<string>()).add(next));
      for (const [after, ways] of taken) {
        const point = this.points.get(after) ?? { requests: 0, next: new Map<string, number>() };
        this.points.set(after, point);
        point.requests++;
        for (const next of ways) point.next.set(next, (point.next.get(next) ?? 0) + 1);
      }
    }
  }

  /** How many requests came to this point. */
  reached(after: string): number {
    return this.points.get(after)?.requests ?? 0;
  }

  /** How many requests took this step. */
  took({ after, next }: Transition): number {
    return this.points.get(after)?.next.get(next) ?? 0;
  }

  usualNext(after: string): string | undefined {
    return maxBy(this.points.get(after)?.next ?? [], ([, requests]) => requests)?.[0];
  }
}
