import { z } from "zod";
import { PLAIN_FORMAT } from "@/lib/event/event";
import { bucketEdges } from "@/lib/time/buckets";
import { ALWAYS, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";

export const sourceVolumeSchema = z.object({
  source: z.string().describe("A file, or an index whose documents name no file"),
  services: z.array(z.string()).describe("Most events first"),
  formats: z.array(z.string()).describe("Most events first"),
  events: z.number(),
  unread: z.number().describe("How many of the events matched no format"),
  newest: z.string().describe("The ISO time of the newest event"),
  trend: z.array(z.number()).describe("The number of events in each time bucket of the range"),
});
export type SourceVolume = z.infer<typeof sourceVolumeSchema>;

const MAX_SOURCES = 200;
const MAX_NAMES = 8;
const TREND_BUCKETS = 30;

/** What each source holds in the range, largest first. */
export async function readVolumes(reader: StoreReader, asked: TimeRange, zone: string): Promise<SourceVolume[]> {
  const range = await closedRange(reader, { range: asked, where: ALWAYS });
  const edges = bucketEdges(range, zone, TREND_BUCKETS);
  const all = { range, where: ALWAYS };
  const bySource = { terms: "source", size: MAX_SOURCES } as const;
  const metrics = {
    unread: { op: "count", where: equals("format", PLAIN_FORMAT) },
    newest: { op: "max", field: "time" },
  } as const;
  const [totals, services, formats, cells] = await Promise.all([
    reader.aggregate({ ...all, by: [bySource], metrics }),
    reader.aggregate({ ...all, by: [bySource, { terms: "service", size: MAX_NAMES }] }),
    reader.aggregate({ ...all, by: [bySource, { terms: "format", size: MAX_NAMES }] }),
    reader.aggregate({ ...all, by: [bySource, { buckets: "time", edges }] }),
  ]);
  if (totals.length >= MAX_SOURCES)
    reader.warn({ code: "capped", message: `Only the ${MAX_SOURCES} largest sources are listed.` });
  const sources = totals.map(({ keys: [source], count, values }): SourceVolume => {
    const ofSource = (rows: typeof cells): typeof cells =>
      rows.filter(({ keys }) => keys[0] === source).sort((a, b) => b.count - a.count);
    const counts = new Map(ofSource(cells).map((cell) => [cell.keys[1], cell.count]));
    return {
      source: String(source),
      services: ofSource(services).map(({ keys }) => String(keys[1])),
      formats: ofSource(formats).map(({ keys }) => String(keys[1])),
      events: count,
      unread: values.unread ?? 0,
      newest: new Date(values.newest ?? range.from).toISOString(),
      trend: edges.slice(1).map((_, bucket) => counts.get(bucket) ?? 0),
    };
  });
  return sources.sort((a, b) => b.events - a.events || a.source.localeCompare(b.source));
}
