import { Collection, type StateStore } from "@/lib/state/state";
import { triageSchema, type ErrorGroup, type Triage } from "./group";

export const triageIn = (state: StateStore): Collection<Triage> => new Collection(state, "error-triage", triageSchema);

/** A resolved group has regressed if it has an event from after it was resolved. */
export function withTriage(group: ErrorGroup, triage: Triage | undefined): ErrorGroup {
  const hasRegressed = triage?.state === "resolved" && Date.parse(group.lastSeen) > Date.parse(triage.at);
  return { ...group, triage, state: hasRegressed ? "regressed" : (triage?.state ?? "open") };
}
