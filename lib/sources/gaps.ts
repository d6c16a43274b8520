import { groupBy } from "@/lib/util/collections";
import { PLAIN_FORMAT } from "@/lib/event/event";
import { allOf, ALWAYS, equals, exists, not, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import { fixFor, type Addition, type Fix } from "./fixes";
import { findUnlinked } from "./unlinked";
import { loggersOf, type Logger } from "./loggers";

export type Gap = "requestIds" | "requestLineIds" | "otherLineIds" | "spanIds" | "status" | "durations" | "link";

/** One change to a service's logging, and the gaps that it fills. */
export interface Advice extends Fix {
  gaps: Gap[];
  /** Such as "No status or durations". */
  title: string;
  /** What Spoor cannot tell meanwhile. */
  effect: string;
}

export interface ServiceAdvice {
  service: string;
  loggers: Logger[];
  /** Empty when its lines lack nothing. */
  advice: Advice[];
}

const GAP_TEXTS: Record<Gap, [name: string, effect: string]> = {
  requestIds: ["request ids", "Its lines join no timeline."],
  requestLineIds: ["ids on its request lines", "Timelines lack its status and duration."],
  otherLineIds: ["ids beside its request lines", "Timelines lack what it logs during a request."],
  spanIds: ["span ids", "Two calls to it in one request may count as one."],
  status: ["status", "A failure shows only where it logs an error."],
  durations: ["durations", "How long its requests take is estimated at best."],
  link: [
    "id in common with the entry point",
    "A sample of its requests has none. If they come through there, each is split over two timelines.",
  ],
};

const MAX_SERVICES = 200;
const MAX_FORMATS = 8;
/** Lines that no setting gives an id. */
const FORMATS_WITHOUT_IDS = [PLAIN_FORMAT, "nginx-error", "apache-error"];
/** Fewer lines than this for each request may be only those of start-up and of timers. */
const MIN_LINES_PER_REQUEST = 0.1;

const counting = (...conditions: Condition[]) => ({ op: "count", where: allOf(...conditions) }) as const;
const REQUEST = equals("kind", "request");
const COUNTS = {
  ids: counting(exists("traceId")),
  spanIds: counting(exists("spanId")),
  requests: counting(REQUEST),
  requestsWithId: counting(REQUEST, exists("traceId")),
  statuses: counting(REQUEST, exists("status")),
  durations: counting(REQUEST, exists("durationMs")),
  ordinary: counting(not(REQUEST), not(exists("error.hash"))),
};

/** A service's lines of one format. */
type FormatRow = AggregateRow<keyof typeof COUNTS>;

const sumOf = (rows: FormatRow[], name: keyof typeof COUNTS): number =>
  rows.reduce((sum, { values }) => sum + (values[name] ?? 0), 0);

/** Each fact that none of the lines has, with what would add it. */
function gapsOf(rows: FormatRow[]): [Gap, Addition][] {
  const [ids, requests] = [sumOf(rows, "ids"), sumOf(rows, "requests")];
  const idless = rows.filter(({ keys, values }) => !values.ids && !FORMATS_WITHOUT_IDS.includes(String(keys[1])));
  const tests: [Gap, Addition, boolean][] = [
    ["requestIds", requests ? "requestLine" : "ids", !ids],
    ["requestLineIds", "requestLine", ids > 0 && requests > 0 && !sumOf(rows, "requestsWithId")],
    ["otherLineIds", "ids", requests > 0 && sumOf(idless, "ordinary") >= MIN_LINES_PER_REQUEST * requests],
    ["status", "requestLine", !sumOf(rows, "statuses")],
    ["durations", "requestLine", !sumOf(rows, "durations")],
    // A request line tells one call from the next as well as a span id does.
    ["spanIds", "requestLine", ids > 0 && !requests && !sumOf(rows, "spanIds")],
  ];
  return tests.flatMap(([gap, addition, lacks]) => (lacks ? [[gap, addition] as [Gap, Addition]] : []));
}

/** Gaps that one change fills are told together. */
function adviceOn(gaps: [Gap, Addition][], loggers: Logger[], service: string): Advice[] {
  const fixes = gaps.map(([gap, addition]) => ({ gap, ...fixFor(addition, loggers, service) }));
  return [...groupBy(fixes, ({ fix }) => fix).values()].map((alike) => {
    const names = alike.map(({ gap }) => GAP_TEXTS[gap][0]);
    return {
      gaps: alike.map(({ gap }) => gap),
      title: `No ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names)}`,
      effect: alike.map(({ gap }) => GAP_TEXTS[gap][1]).join(" "),
      fix: alike[0]!.fix,
      config: alike[0]!.config,
    };
  });
}

interface Service {
  service: string;
  loggers: Logger[];
  rows: FormatRow[];
}

/** Where requests come in with an id: at the proxies, or else at the service that logs the most of them. */
function entryServicesOf(services: Service[]): string[] {
  const logged = ({ rows }: Service): number => sumOf(rows, "requestsWithId");
  const candidates = services.filter(logged).sort((a, b) => logged(b) - logged(a));
  const proxies = candidates.filter(({ loggers }) => loggers.includes("nginx"));
  return (proxies.length ? proxies : candidates.slice(0, 1)).map(({ service }) => service);
}

async function readServices(reader: StoreReader, range: TimeRange): Promise<Service[]> {
  const byService = { terms: "service", size: MAX_SERVICES } as const;
  const byFormat = [byService, { terms: "format", size: MAX_FORMATS } as const];
  const [formats, errors] = await Promise.all([
    reader.aggregate({ range, where: ALWAYS, by: byFormat, metrics: COUNTS, sample: true }),
    // A stack shows the language of a service whose format does not.
    reader.aggregate({ range, where: exists("error.stack"), by: [byService], sample: true }),
  ]);
  return [...groupBy(formats, ({ keys }) => String(keys[0]))].map(([service, rows]) => {
    const examples = [...rows, ...errors.filter(({ keys }) => keys[0] === service)];
    return { service, rows, loggers: loggersOf(examples.flatMap(({ sample }) => sample ?? [])) };
  });
}

const NAME_THE_FIELD = "If its documents have an id already, name that field as requestId under indices in spoor.yaml.";

/** What the lines of each service lack in the range, and how to add it. By name. */
export async function adviseServices(reader: StoreReader, range: TimeRange): Promise<ServiceAdvice[]> {
  const services = await readServices(reader, range);
  if (services.length >= MAX_SERVICES)
    reader.warn({ code: "capped", message: `Only the ${MAX_SERVICES} largest services are checked for gaps.` });
  const entries = entryServicesOf(services);
  const linesWithId = new Map(
    services.flatMap(({ service, rows }) => (sumOf(rows, "ids") ? [[service, sumOf(rows, "ids")] as const] : [])),
  );
  const unlinked = entries.length ? await findUnlinked(reader, range, linesWithId, entries) : new Set();
  const onCluster = reader.store.kind === "elasticsearch";
  return services
    .map(({ service, loggers, rows }) => {
      const gaps = gapsOf(rows);
      if (unlinked.has(service)) gaps.push(["link", "link"]);
      const advice = adviceOn(gaps, loggers, service).map((one) => ({
        ...one,
        title: one.title.replace("the entry point", entries.join(" or ")),
        effect: onCluster && one.gaps.includes("requestIds") ? `${one.effect} ${NAME_THE_FIELD}` : one.effect,
      }));
      return { service, loggers, advice };
    })
    .sort((a, b) => a.service.localeCompare(b.service));
}
