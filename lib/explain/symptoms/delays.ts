import { groupBy, sumOf, uniqueBy } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import { pathToRoot, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { roughLatency, templateQuery, quoteTemplate } from "../report/wording";
import { gapsOf, hasLoggedDuration, type Gap, type Checkpoint } from "./gaps";
import { TestFamily, SECONDARY_BLAME, type Increase, type Symptom } from "./symptom";

/** A gap is slow beyond twice its usual length plus a margin. */
const SLOW_FACTOR = 2;
const SLOW_MARGIN_MS = 20;
/** Some gaps often pass that limit in the baseline too, so each is tested against these multiples of it. */
const MULTIPLES = [1, 4];
/** A gap in fewer baseline requests than this is compared with a high quantile of all gaps between its services. */
const MIN_BASELINE_REQUESTS = 5;
const RARE_GAP_QUANTILE = 0.95;
/** A delay of this length counts as the worst that a request can suffer. */
const FULL_IMPACT_MS = 1000;

const keyOf = ({ node, what }: Checkpoint): string | number =>
  typeof what === "string" ? `${what} ${node.span.kind} ${node.service} ${node.span.route ?? ""}` : what.id;

const servicesOf = ({ from, to, node }: Gap): string =>
  `${from.node.span.service}\n${node.service}\n${to.node.span.service}`;

/** Gaps between the same two checkpoints in many requests, and their usual length in the baseline. */
interface Site {
  gaps: Gap[];
  usualMs: number;
  /** Set when rare gaps are pooled by their services. It holds the common gaps between those services. */
  others?: Gap[];
}

/** The shortest length that has at least `rank` (0 to 1) of the requests' weight at or below it. */
function quantileOf(gaps: Gap[], rank: number): number {
  const sorted = gaps.toSorted((a, b) => a.ms - b.ms);
  let left = rank * sumOf(sorted, ({ request }) => request.weight);
  return (sorted.find(({ request }) => (left -= request.weight) <= 0) ?? sorted.at(-1))?.ms ?? 0;
}

function sitesOf(gaps: Gap[]): Site[] {
  const alike = [...groupBy(gaps, ({ from }) => keyOf(from)).values()]
    .flatMap((all) => [...groupBy(all, ({ to }) => keyOf(to)).values()])
    .map((all) => ({ all, before: all.filter(({ request }) => !request.inIncident) }));
  const isKnown = (before: Gap[]): boolean =>
    new Set(before.map(({ request }) => request)).size >= MIN_BASELINE_REQUESTS;
  return [...groupBy(alike, ({ all }) => servicesOf(all[0]!)).values()].flatMap((linked) => {
    const known = linked.filter(({ before }) => isKnown(before));
    const sites = known.map(({ all, before }): Site => ({ gaps: all, usualMs: quantileOf(before, 0.5) }));
    const rare = linked.filter((group) => !known.includes(group)).flatMap(({ all }) => all);
    const before = rare.length ? linked.flatMap((group) => group.before) : [];
    if (!isKnown(before)) return sites;
    const others = known.flatMap(({ all }) => all);
    return [...sites, { gaps: rare, others, usualMs: quantileOf(before, RARE_GAP_QUANTILE) }];
  });
}

const limitOf = ({ usualMs }: Site): number => SLOW_FACTOR * usualMs + SLOW_MARGIN_MS;

/** The visits of other services that a gap leads out of or into. */
const calleesOf = ({ from, to, node }: Gap): SpanNode[] =>
  [from.node, to.node].filter((end) => end.isServer && end.service !== node.service);

/** The span most likely to blame for a gap. A callee that logs its duration has shown that the gap lies outside it. */
const blamedNodeOf = (gap: Gap): SpanNode => calleesOf(gap).find((callee) => !hasLoggedDuration(callee)) ?? gap.node;

function describeGap(gap: Gap): string {
  const { from, to, node } = gap;
  const [outOf, into] = [from, to].map((end) => calleesOf(gap).includes(end.node) && end.node.service);
  if (outOf || into) return `on the way from ${outOf || node.service} to ${into || node.service}`;
  if (!node.isServer) return `in calls to ${node.span.peer ?? node.service}`;
  if (typeof from.what !== "string") return `after ${quoteTemplate(from.what)}`;
  if (typeof to.what !== "string") return `before ${quoteTemplate(to.what)}`;
  return node.span.route ? `in ${node.span.route}` : "";
}

type TestedSite = Site & { limitMs: number };

function toSymptom(increase: Increase<TestedSite>, bothWays: Set<string>): Symptom {
  const { gaps, usualMs, limitMs, others } = increase.site;
  const slow = gaps.filter(({ ms, request }) => request.inIncident && ms > limitMs && increase.affected.has(request));
  const gap = slow[slow.length >> 1]!;
  const slowByRequest = groupBy(slow, ({ request }) => request);
  const likeliest = calleesOf(gap).filter((callee) => !hasLoggedDuration(callee) || bothWays.has(callee.service));
  const blame = new Map([gap.node, ...calleesOf(gap)].map(({ service }) => [service, SECONDARY_BLAME]));
  for (const { service } of likeliest.length ? likeliest : [gap.node]) blame.set(service, 1);
  const times = `${roughLatency(quantileOf(slow, 0.5))} where ${others ? "up to " : ""}${roughLatency(usualMs)} is usual`;
  const template = [gap.from.what, gap.to.what].find((what) => typeof what !== "string");
  return {
    ...increase,
    kind: "slow",
    blame,
    impact: (request) => sumOf(slowByRequest.get(request) ?? [], ({ ms }) => ms - usualMs) / FULL_IMPACT_MS,
    what: `were slow ${describeGap(gap)}`.trim(),
    detail: `taking ${times}`,
    query: template ? templateQuery(template) : printEquals("service", blamedNodeOf(gap).span.service),
  };
}

/** The callees with slow gaps both on the way in and on the way out, as when the network to them is slow. */
function slowBothWays(increases: Increase<TestedSite>[]): Set<string> {
  const ends = (side: "from" | "to"): string[] =>
    increases.flatMap(({ site: { gaps } }) => {
      const { node } = gaps[0]![side];
      return calleesOf(gaps[0]!).includes(node) ? node.service : [];
    });
  const into = new Set(ends("to"));
  return new Set(ends("from").filter((service) => into.has(service)));
}

/** Finds the gaps that have become slow. `lateMs` holds how much they delayed each span, with its descendants. */
export function findDelays(requests: TracedRequest[], isInScope: ScopeFilter) {
  const family = new TestFamily<TestedSite>(isInScope);
  for (const [i, site] of sitesOf(requests.flatMap(gapsOf)).entries()) {
    for (const multiple of MULTIPLES) {
      const [key, tested] = [`${i} ${multiple}`, { ...site, limitMs: multiple * limitOf(site) }];
      for (const { request } of site.others ?? []) family.observe(key, tested, request);
      for (const gap of site.gaps) {
        family.observe(key, tested, gap.request, gap.ms > tested.limitMs ? blamedNodeOf(gap) : undefined);
      }
    }
  }
  const increases = uniqueBy(family.increases(), ({ site }) => site.gaps);
  const lateMs = new Map<SpanNode, number>();
  for (const { site } of increases) {
    for (const gap of site.gaps.filter(({ ms }) => ms > limitOf(site))) {
      for (const node of pathToRoot(blamedNodeOf(gap)))
        lateMs.set(node, (lateMs.get(node) ?? 0) + gap.ms - site.usualMs);
    }
  }
  const bothWays = slowBothWays(increases);
  return { symptoms: increases.map((increase) => toSymptom(increase, bothWays)), lateMs };
}
