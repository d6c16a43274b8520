import { Collection, type StateStore } from "@/lib/state/state";
import { triageSchema, type ErrorGroup, type Triage } from "./group";

export const triageIn = (state: StateStore): Collection<Triage> => new Collection(state, "error-triage", triageSchema);

/** A resolved group has regressed if it has an event from after it was resolved. */
function stateOf(triage: Triage | undefined, lastSeen: string): ErrorGroup["state"] {
  if (!triage) return "open";
  return triage.state === "resolved" && Date.parse(lastSeen) > Date.parse(triage.at) ? "regressed" : triage.state;
}

export function withTriage(group: ErrorGroup, triage: Triage | undefined): ErrorGroup {
  return { ...group, triage, state: stateOf(triage, group.lastSeen) };
}
