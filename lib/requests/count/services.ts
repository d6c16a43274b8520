import { allOf, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { BY_SERVICE, IS_IN_VISIT } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";
import type { CountingPlan } from "./plan";
import type { CountedServices } from "./tiers";

export const idPeriodsOf = ({ idPeriods }: CountingPlan, services: string[]): IdPeriod[] =>
  idPeriods.filter(({ service }) => services.includes(service));

/** Finds the services that have requests in the selection, busiest first, divided by how they are counted. */
export async function findServicesWithRequests(
  reader: StoreReader,
  plan: CountingPlan,
  { range, where }: Selection,
): Promise<CountedServices> {
  const having = async (lines: Condition): Promise<string[]> => {
    const rows = await reader.aggregate({ range, where: allOf(lines, where), by: [BY_SERVICE] });
    return rows.sort((a, b) => b.count - a.count).map(({ keys }) => String(keys[0]));
  };
  const [byLines, byIds] = await Promise.all([
    having(plan.requests),
    plan.idPeriods.length ? having(allOf(inPeriods(plan.idPeriods), IS_IN_VISIT)) : [],
  ]);
  return { byLines, byIds };
}
