import { z } from "zod";

export const principalSchema = z.object({
  name: z.string(),
  role: z.enum(["viewer", "editor", "ingest"]).describe("ingest may only send logs; an editor may do everything"),
  session: z.boolean().optional().describe("Set where the caller has a session cookie, and so can log out"),
});
export type Principal = z.infer<typeof principalSchema>;
export type Role = Principal["role"];

/** The role that a route requires. `anyone` needs no login. */
export type RequiredRole = Role | "anyone";

export function hasRole(principal: Principal | undefined, need: RequiredRole): boolean {
  return need === "anyone" || principal?.role === "editor" || principal?.role === need;
}
