import { groupBy, sumOf } from "@/lib/event/collections";
import type { TroubleKind } from "./explanation";
import type { Hop, Journey } from "./journey";
import { quantile } from "./statistics";

/** Slowness is tried against several baseline percentiles, since a cache's misses hide below its p95. */
const SLOW_RANKS = [0.5, 0.75, 0.95];
const SLOW_FACTOR = 2;
const SLOW_MARGIN_MS = 20;
const FEWEST_DURATIONS = 8;

/** How long each kind of hop took in the baseline. */
export class Norms {
  private readonly quantiles = new Map<string, number[]>();

  constructor(baseline: Journey[]) {
    const timed = baseline.flatMap(({ hops, weight }) =>
      hops.flatMap((hop) => (hop.durationMs === undefined ? [] : { hop, value: hop.durationMs, weight })),
    );
    for (const level of [0, 1]) {
      for (const [key, items] of groupBy(timed, ({ hop }) => Norms.keysOf(hop)[level])) {
        if (items.length < FEWEST_DURATIONS) continue;
        this.quantiles.set(
          key,
          SLOW_RANKS.map((rank) => quantile(items, rank)),
        );
      }
    }
  }

  /** A route that was rare in the baseline is held to its service's norm. */
  private static keysOf({ service, served, route }: Hop): string[] {
    return [`${served} ${service} ${route}`, `${served} ${service}`];
  }

  private of(hop: Hop): number[] | undefined {
    const [own, general] = Norms.keysOf(hop);
    return this.quantiles.get(own!) ?? this.quantiles.get(general!);
  }

  isSlow(hop: Hop, level: number): boolean {
    return (hop.durationMs ?? 0) > (this.of(hop)?.[level] ?? Infinity) * SLOW_FACTOR + SLOW_MARGIN_MS;
  }

  /** How much longer than usual it took. */
  excessMs(hop: Hop): number {
    return Math.max(0, (hop.durationMs ?? 0) - (this.of(hop)?.[0] ?? 0));
  }
}

/** One way in which a hop can be in trouble. */
export interface Signal {
  kind: TroubleKind;
  shows(hop: Hop): boolean;
  /** The hop at or below this one where the trouble began. */
  originOf(hop: Hop): Hop;
}

/** The call that accounts for most of a hop's lateness, if its calls do. Retries count together. */
function lateChild(hop: Hop, norms: Norms): Hop | undefined {
  const lateness = (hops: Hop[]): number => sumOf(hops, (child) => norms.excessMs(child));
  const [worst] = [...groupBy(hop.children, (child) => child.service).values()].sort(
    (a, b) => lateness(b) - lateness(a),
  );
  if (!worst || lateness(worst) * 2 < norms.excessMs(hop)) return undefined;
  return worst.reduce((latest, child) => (norms.excessMs(child) > norms.excessMs(latest) ? child : latest));
}

function descending(next: (hop: Hop) => Hop | undefined): (hop: Hop) => Hop {
  const originOf = (hop: Hop): Hop => {
    const child = next(hop);
    return child ? originOf(child) : hop;
  };
  return originOf;
}

const isRefused = ({ status = 0 }: Hop): boolean => status >= 400 && status < 499;

export function signalsOf(norms: Norms): Signal[] {
  const late = (hop: Hop): Hop | undefined => lateChild(hop, norms);
  // A caller that timed out fails although its callee, in the end, does not.
  const broken = (hop: Hop): Hop | undefined =>
    hop.children.findLast((child) => child.failed) ?? (norms.isSlow(hop, 1) ? late(hop) : undefined);
  const erring = (hop: Hop): Hop | undefined => broken(hop) ?? hop.children.find((child) => child.erred);
  return [
    { kind: "failing", shows: (hop) => hop.failed, originOf: descending(broken) },
    { kind: "refusing", shows: isRefused, originOf: descending((hop) => hop.children.find(isRefused)) },
    { kind: "erring", shows: (hop) => hop.erred && !hop.failed, originOf: descending(erring) },
    ...SLOW_RANKS.map((_, level): Signal => ({
      kind: "slow",
      shows: (hop) => norms.isSlow(hop, level),
      originOf: descending(late),
    })),
  ];
}
