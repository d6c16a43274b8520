import { z } from "zod";
import { ownField } from "@/lib/event/fields";
import { REDACTED_FIELD } from "@/lib/event/event";
import { exists } from "@/lib/query/condition";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";

const leakSchema = z.object({
  service: z.string(),
  kind: z.string().describe("The kind of secret that the service writes into its logs"),
  lines: z.number(),
  query: z.string().describe("A query that finds those lines"),
});

export const leaksSchema = z.object({
  redacting: z.boolean().describe("With redaction off, nothing looks for secrets"),
  leaks: z.array(leakSchema).describe("Most lines first"),
});
export type Leaks = z.infer<typeof leaksSchema>;

const MAX_KINDS = 50;

export async function findLeaks(reader: StoreReader, range: TimeRange): Promise<Leaks["leaks"]> {
  const field = ownField(REDACTED_FIELD);
  const by = [{ terms: "service", size: MAX_SERVICES } as const, { terms: field, size: MAX_KINDS }];
  const rows = await reader.aggregate({ range, where: exists(field), by });
  const leaks = rows.map(({ keys, count }) => {
    const [service, kind] = [String(keys[0]), String(keys[1])];
    const query = allOfQueries(printEquals("service", service), printEquals(REDACTED_FIELD, kind));
    return { service, kind, lines: count, query };
  });
  return leaks.sort((a, b) => b.lines - a.lines || a.service.localeCompare(b.service) || a.kind.localeCompare(b.kind));
}
