import { ownField } from "@/lib/event/fields";
import { REDACTED_FIELD } from "@/lib/event/event";
import { exists } from "@/lib/query/condition";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";

/** One kind of secret that one service writes into its logs. */
export interface Leak {
  service: string;
  kind: string;
  lines: number;
  /** Finds those lines. */
  query: string;
}

export interface Leaks {
  /** With redaction off, nothing looks for secrets. */
  redacting: boolean;
  leaks: Leak[];
}

const MAX_SERVICES = 200;
const MAX_KINDS = 50;

/** Most lines first. */
export async function findLeaks(reader: StoreReader, range: TimeRange): Promise<Leak[]> {
  const field = ownField(REDACTED_FIELD);
  const by = [{ terms: "service", size: MAX_SERVICES } as const, { terms: field, size: MAX_KINDS }];
  const rows = await reader.aggregate({ range, where: exists(field), by });
  return rows
    .map(({ keys, count }) => {
      const [service, kind] = keys as [string, string];
      return {
        service,
        kind,
        lines: count,
        query: allOfQueries(printEquals("service", service), printEquals(REDACTED_FIELD, kind)),
      };
    })
    .sort((a, b) => b.lines - a.lines || a.service.localeCompare(b.service) || a.kind.localeCompare(b.kind));
}
