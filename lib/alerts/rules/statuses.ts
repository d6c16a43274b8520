import { z } from "zod";
import { Collection, type StateStore } from "@/lib/state/state";
import type { RuleStatus } from "../model";

// Only the checker writes these, so their outline is enough to tell a damaged one.
const OUTLINE = z.object({ id: z.string(), notices: z.array(z.object({ deliveries: z.array(z.unknown()) })) });
const STATUS = z.custom<RuleStatus>((value) => OUTLINE.safeParse(value).success, "it is not a rule's status");

export const statusesIn = (state: StateStore): Collection<RuleStatus> => new Collection(state, "alert-status", STATUS);
