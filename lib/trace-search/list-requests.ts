import { z } from "zod";
import { allOf, ALWAYS, between, equals, not, withinBounds } from "@/lib/query/condition";
import { basisOfSum } from "@/lib/requests/count/basis";
import { IS_FAILURE } from "@/lib/requests/count/conditions";
import { countVisitsTogether } from "@/lib/requests/count/count-visits";
import { figuresOfSample, figuresSchema, RED_METRICS, sumOfFigures } from "@/lib/requests/count/figures";
import { planCounting } from "@/lib/requests/count/plan";
import { idPeriodsOf } from "@/lib/requests/count/services";
import { rowOfVisit, type InferredVisit } from "@/lib/requests/request-row";
import { countingBasisSchema } from "@/lib/requests/schema";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange, parseSelection, type SearchParams } from "@/lib/store/select";
import { timeRangeSchema } from "@/lib/time/schema";
import { groupBy, sumOf } from "@/lib/util/collections";
import { formatInteger } from "@/lib/util/text";
import { readRequestPage, requestPageSchema, type RequestPage } from "./paging";
import { dotSchema, readScatterDots, type Dot } from "./scatter";
import { resolveScope } from "./scope";

const STATUS_CLASSES = {
  ok: not(between("status", { gte: 400 })),
  "4xx": between("status", { gte: 400, lt: 500 }),
  "5xx": IS_FAILURE,
};

interface RequestSearch extends SearchParams {
  service?: string;
  route?: string;
  status?: keyof typeof STATUS_CLASSES;
  minMs?: number;
  maxMs?: number;
  sort: "newest" | "slowest";
  limit: number;
  cursor?: string;
}

/** The first page of requests, together with the figures of the whole list. */
export const requestListSchema = requestPageSchema.extend({
  ...countingBasisSchema.shape,
  ...figuresSchema.pick({ errors: true, p50: true, p95: true }).shape,
  total: z.number(),
  range: timeRangeSchema,
  dots: z.array(dotSchema),
  listed: z.array(z.string()).describe("The services whose requests are listed"),
  byOtherLines: z.boolean().describe("The query matched no request line, so it was matched against the other lines"),
  services: z.array(z.string()).describe("Every service that has requests in the range, busiest first"),
  routes: z.array(z.object({ route: z.string(), requests: z.number() })),
});
export type RequestList = z.infer<typeof requestListSchema>;

const MAX_ROUTES = 200;

/** Lists the requests that match, counted in the same way as the RED figures. */
export async function listRequests(reader: StoreReader, search: RequestSearch): Promise<RequestList | RequestPage> {
  const { route, status, minMs, maxMs, sort, limit, cursor, tz } = search;
  const selection = await parseSelection(reader, search);
  // An open range ends at the newest line, not the newest match: a request line follows its request's other lines.
  const range = await closedRange(reader, { range: selection.range, where: ALWAYS });
  const plan = await planCounting(reader, range);
  const scope = await resolveScope(reader, { ...selection, range }, plan, search);
  const bounds = { gte: minMs, lte: maxMs };
  const byDuration = (minMs ?? maxMs) !== undefined;
  const anyRoute = allOf(
    plan.requests,
    equals("service", ...scope.byLines),
    scope.where,
    status && STATUS_CLASSES[status],
    byDuration && between("durationMs", bounds),
  );
  const ofRoute = route !== undefined && equals("route", route);
  const where = allOf(anyRoute, ofRoute);
  const visitScope = { idPeriods: idPeriodsOf(plan, scope.byIds), where: allOf(scope.where, ofRoute) };
  const count = await countVisitsTogether(reader, visitScope.idPeriods, { range, where: visitScope.where });
  const keep = ({ failed, durationMs = NaN }: InferredVisit): boolean =>
    (!status || status === (failed ? "5xx" : "ok")) && (!byDuration || withinBounds(durationMs, bounds));
  const visits = count?.visits.filter(keep) ?? [];
  // A sample can be listed as it is if it has every visit that the filter allows. An inferred visit is never 4xx.
  const failuresKnown = status === "5xx" && !count?.estimated?.includes("errors");
  const allKnown = !count?.estimated || failuresKnown || status === "4xx";
  const listsSampleOnly = !allKnown && (byDuration || sort === "slowest");
  if (listsSampleOnly) {
    const message = `No line states these requests' durations. Spoor worked them out for a sample of ${formatInteger(count.visits.length)}, and lists only those.`;
    reader.warn({ code: "sampled", message });
  }
  const paging = readRequestPage(reader, {
    lines: { range, where },
    visits: allKnown || listsSampleOnly ? visits : { ...visitScope, keep, onlyFailed: status === "5xx" },
    sort,
    limit,
    cursor,
  });
  if (cursor) return paging;

  const { errors, p50, p95 } = RED_METRICS;
  const [page, [totals], routes, ofAnyRoute] = await Promise.all([
    paging,
    reader.aggregate({ range, where, metrics: { errors, p50, p95 } }),
    reader.aggregate({ range, where: anyRoute, by: [{ terms: "route", size: MAX_ROUTES }] }),
    ofRoute ? countVisitsTogether(reader, visitScope.idPeriods, { range, where: scope.where }) : count,
  ]);
  const byLines = { ...totals?.values, requests: totals?.count ?? 0, errors: totals?.values.errors ?? 0 };
  const byIds = figuresOfSample(visits);
  const { requests: total, p99, ...figures } = sumOfFigures([byLines, byIds]);
  const lineDots = byLines.requests ? await readScatterDots(reader, { range, where }, byLines.requests, tz) : [];
  const visitDots = visits.flatMap(({ durationMs, weight, ...visit }): Dot[] =>
    durationMs ? [{ ...rowOfVisit(visit), durationMs, count: Math.round(weight) || 1 }] : [],
  );
  const routed = [
    ...routes.map(({ keys, count: weight }) => ({ route: String(keys[0]), weight })),
    ...(ofAnyRoute?.visits.filter(keep) ?? []),
  ];
  return {
    ...page,
    ...figures,
    ...basisOfSum(byLines.requests, count && { ...count, ...byIds }),
    total,
    range,
    dots: [...lineDots, ...visitDots],
    listed: [...new Set([...scope.byLines, ...(count?.visits ?? []).map(({ service }) => service)])],
    byOtherLines: scope.byOtherLines,
    services: plan.services,
    routes: [...groupBy(routed, (one) => one.route)]
      .map(([name, own]) => ({ route: name, requests: Math.round(sumOf(own, ({ weight }) => weight)) }))
      .sort((a, b) => b.requests - a.requests),
  };
}
