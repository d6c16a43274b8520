// Finds what each service's logs lack for timelines and RED figures, and advises how to add it.
import { z } from "zod";
import { PLAIN_FORMAT } from "@/lib/event/event";
import { allOf, ALWAYS, exists, not, type Condition } from "@/lib/query/condition";
import { IS_REQUEST, MAX_SERVICES } from "@/lib/requests/count/conditions";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import type { TimeRange } from "@/lib/time/range";
import { groupBy, groupsOf, sumOf } from "@/lib/util/collections";
import { listed } from "@/lib/util/text";
import { fixFor, fixSchema, type Addition } from "./fixes";
import { loggerSchema, loggersOf, type Logger } from "./loggers";
import { findUnlinked } from "./unlinked";

const gapSchema = z.enum(["requestIds", "requestLineIds", "otherLineIds", "spanIds", "status", "durations", "link"]);
type Gap = z.infer<typeof gapSchema>;

/** One change to a service's logging, and the gaps that it fills. */
const adviceSchema = fixSchema.extend({
  gaps: z.array(gapSchema),
  title: z.string().describe("Such as `No status or durations`"),
  effect: z.string().describe("What Spoor cannot show until the change is made"),
});
export type Advice = z.infer<typeof adviceSchema>;

export const serviceAdviceSchema = z.object({
  service: z.string(),
  loggers: z.array(loggerSchema),
  advice: z.array(adviceSchema).describe("Empty when the service's lines lack nothing"),
});
export type ServiceAdvice = z.infer<typeof serviceAdviceSchema>;

const GAP_TEXTS: Record<Gap, [name: string, effect: string]> = {
  requestIds: ["request ids", "Its lines appear in no timeline."],
  requestLineIds: ["ids on its request lines", "Timelines lack its status and duration."],
  otherLineIds: ["ids beside its request lines", "Timelines lack what it logs during a request."],
  spanIds: ["span ids", "Two calls to it in one request may count as one."],
  status: ["status", "A failure shows only where it logs an error."],
  durations: ["durations", "The durations of its requests can only be estimated."],
  link: [
    "id in common with the entry point",
    "No shared id was found in a sample of its requests. Any request that passes through both is split over two timelines.",
  ],
};

const MAX_FORMATS = 8;
/** No configuration can add an id to lines of these formats. */
const FORMATS_WITHOUT_IDS = [PLAIN_FORMAT, "nginx-error", "apache-error"];
/** With fewer lines per request than this, the lines without ids may all come from start-up and timers. */
const MIN_LINES_PER_REQUEST = 0.1;

const counting = (...conditions: Condition[]) => ({ op: "count", where: allOf(...conditions) }) as const;
const COUNTS = {
  ids: counting(exists("traceId")),
  spanIds: counting(exists("spanId")),
  requests: counting(IS_REQUEST),
  requestsWithId: counting(IS_REQUEST, exists("traceId")),
  statuses: counting(IS_REQUEST, exists("status")),
  durations: counting(IS_REQUEST, exists("durationMs")),
  ordinary: counting(not(IS_REQUEST), not(exists("error.hash"))),
};

/** A service's lines of one format. */
type FormatRow = AggregateRow<keyof typeof COUNTS>;

interface Service {
  service: string;
  loggers: Logger[];
  rows: FormatRow[];
}

const totalOf = (rows: FormatRow[], name: keyof typeof COUNTS): number => sumOf(rows, (row) => row.values[name] ?? 0);

/** Each gap in a service's lines, with the addition that would fill it. */
function gapsOf(rows: FormatRow[], unlinked: boolean): { gap: Gap; addition: Addition }[] {
  const [ids, requests] = [totalOf(rows, "ids"), totalOf(rows, "requests")];
  const idless = rows.filter(({ keys, values }) => !values.ids && !FORMATS_WITHOUT_IDS.includes(String(keys[1])));
  const tests: [Gap, Addition, boolean][] = [
    ["requestIds", requests ? "requestLine" : "ids", !ids],
    ["requestLineIds", "requestLine", ids > 0 && requests > 0 && !totalOf(rows, "requestsWithId")],
    ["otherLineIds", "ids", requests > 0 && totalOf(idless, "ordinary") >= MIN_LINES_PER_REQUEST * requests],
    ["status", "requestLine", !totalOf(rows, "statuses")],
    ["durations", "requestLine", !totalOf(rows, "durations")],
    // Request lines separate one visit from the next as well as span ids do.
    ["spanIds", "requestLine", ids > 0 && !requests && !totalOf(rows, "spanIds")],
    ["link", "link", unlinked],
  ];
  return tests.flatMap(([gap, addition, lacks]) => (lacks ? { gap, addition } : []));
}

/** Gaps that have the same fix share one piece of advice. */
function adviceFor({ service, loggers, rows }: Service, unlinked: boolean): Advice[] {
  const fixes = gapsOf(rows, unlinked).map(({ gap, addition }) => ({ gap, ...fixFor(addition, loggers, service) }));
  return groupsOf(fixes, ({ fix }) => fix).map((alike) => {
    const gaps = alike.map(({ gap }) => gap);
    const names = gaps.map((gap) => GAP_TEXTS[gap][0]);
    const effect = gaps.map((gap) => GAP_TEXTS[gap][1]).join(" ");
    return { gaps, title: `No ${listed(names, "disjunction")}`, effect, fix: alike[0]!.fix, config: alike[0]!.config };
  });
}

/** The entry points: the proxies that log request ids, or else the service that logs the most requests with an id. */
function entryServicesOf(services: Service[]): string[] {
  const logged = ({ rows }: Service): number => totalOf(rows, "requestsWithId");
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

/** What the lines of each service lack in the range, and how to add it, sorted by service. */
export async function adviseServices(reader: StoreReader, range: TimeRange): Promise<ServiceAdvice[]> {
  const services = await readServices(reader, range);
  if (services.length >= MAX_SERVICES)
    reader.warn({ code: "capped", message: `Only the ${MAX_SERVICES} largest services are checked for gaps.` });
  const entries = entryServicesOf(services);
  const linesWithId = new Map(services.map(({ service, rows }) => [service, totalOf(rows, "ids")]));
  const unlinked = entries.length ? await findUnlinked(reader, range, linesWithId, entries) : new Set();
  const onCluster = reader.store.kind === "elasticsearch";
  return services
    .map(({ service, loggers, rows }) => {
      const advice = adviceFor({ service, loggers, rows }, unlinked.has(service)).map((one) => ({
        ...one,
        title: one.title.replace("the entry point", entries.join(" or ")),
        effect: onCluster && one.gaps.includes("requestIds") ? `${one.effect} ${NAME_THE_FIELD}` : one.effect,
      }));
      return { service, loggers, advice };
    })
    .sort((a, b) => a.service.localeCompare(b.service));
}
