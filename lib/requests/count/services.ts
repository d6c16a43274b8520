import { allOf, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { IS_IN_VISIT, MAX_SERVICES } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";
import type { CountedServices } from "./tiers";
import type { CountingPlan } from "./plan";

export const idPeriodsOf = ({ idPeriods }: CountingPlan, services: string[]): IdPeriod[] =>
  idPeriods.filter(({ service }) => services.includes(service));

/** The services that have requests in the selection, by how those are counted. */
export async function findServicesWithRequests(
  reader: StoreReader,
  traffic: CountingPlan,
  { range, where }: Selection,
): Promise<CountedServices> {
  const having = async (lines: Condition): Promise<string[]> => {
    const by = [{ terms: "service" as const, size: MAX_SERVICES }];
    const rows = await reader.aggregate({ range, where: allOf(lines, where), by });
    return rows.sort((a, b) => b.count - a.count).map(({ keys }) => String(keys[0]));
  };
  const [byLines, byIds] = await Promise.all([
    having(traffic.requests),
    traffic.idPeriods.length ? having(allOf(inPeriods(traffic.idPeriods), IS_IN_VISIT)) : [],
  ]);
  return { byLines, byIds };
}
