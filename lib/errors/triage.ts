import { z } from "zod";
import { Collection, type StateStore } from "@/lib/state/state";
import type { ErrorGroup, GroupState, Triage } from "./group";

const TRIAGE = z.object({
  hash: z.string(),
  state: z.enum(["resolved", "ignored"]),
  note: z.string(),
  by: z.string(),
  at: z.iso.datetime(),
});

export const triageIn = (state: StateStore): Collection<Triage> => new Collection(state, "error-triage", TRIAGE);

function stateOf(triage: Triage | undefined, lastSeen: string): GroupState {
  if (!triage) return "open";
  return triage.state === "resolved" && Date.parse(lastSeen) > Date.parse(triage.at) ? "regressed" : triage.state;
}

export function withTriage(group: ErrorGroup, triage: Triage | undefined): ErrorGroup {
  return { ...group, triage, state: stateOf(triage, group.lastSeen) };
}
