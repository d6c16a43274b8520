/** What a route asks of its caller. `anyone` needs no login; `ingest` is for shippers' tokens and for editors. */
export type RequiredRole = "anyone" | "viewer" | "editor" | "ingest";

export type Role = "viewer" | "editor" | "ingest";

export interface Principal {
  name: string;
  role: Role;
  /** They logged in here, and so can log out. */
  session?: boolean;
}

export function hasRole(principal: Principal | undefined, need: RequiredRole): boolean {
  return need === "anyone" || principal?.role === "editor" || principal?.role === need;
}
