import { z } from "zod";
import { triageSchema } from "@/lib/errors/group";
import { triageIn } from "@/lib/errors/triage";
import { route } from "@/lib/server/api/route";
import { Problem } from "@/lib/util/problem";

export const PUT = route(
  {
    summary: "Resolve, ignore or reopen an error group",
    need: "editor",
    body: z.object({ state: z.enum(["resolved", "ignored", "open"]), note: z.string().max(2000).default("") }),
    response: z.object({ triage: triageSchema.optional().describe("Left out when the group was reopened") }),
  },
  async ({ body: { state, note }, params, principal, runtime }) => {
    const hash = params.hash!.toLowerCase();
    if (!/^[0-9a-f]{16}$/.test(hash)) throw new Problem("bad_request", "A group's hash is 16 hexadecimal digits.");
    const triage =
      state === "open" ? undefined : { hash, state, note, by: principal!.name, at: new Date().toISOString() };
    await (triage ? triageIn(runtime.state).put(hash, triage) : triageIn(runtime.state).delete(hash));
    return { triage };
  },
);
