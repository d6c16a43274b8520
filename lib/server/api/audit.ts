import type { AuditEntry } from "@/lib/auth/audit";
import type { Principal } from "@/lib/auth/roles";
import { isObject } from "@/lib/util/json";
import { queryOf } from "./input";
import type { Runtime } from "../runtime";

/** An entry that cannot be written goes to Spoor's own log, so that a full disk does not make the request fail. */
export async function audit({ access, log }: Runtime, request: Request, entry: AuditEntry): Promise<void> {
  await access
    .audit(request.headers, entry)
    .catch((err: unknown) => log.error({ err, entry }, "audit entry not written"));
}

export interface ApiCall {
  request: Request;
  params: Record<string, string>;
  principal: Principal | undefined;
  /** The request's body, once it has been validated. */
  body?: unknown;
}

/** The keys of a body that are audited. The others may hold secrets, such as a webhook's address. */
const SUBJECT_KEYS = ["id", "traceId", "name", "title", "state", "path"];
const MAX_VALUE_LENGTH = 2000;
/** Enough of a snapshot's token to recognise it, and too little to open it. */
const TOKEN_PREFIX_LENGTH = 6;

function subjectOf({ request, params, body }: ApiCall): Record<string, string> {
  const fromBody = isObject(body) ? Object.entries(body).filter(([name]) => SUBJECT_KEYS.includes(name)) : [];
  const parts = [...Object.entries(queryOf(new URL(request.url))).slice(0, 20), ...fromBody, ...Object.entries(params)];
  return Object.fromEntries(
    parts.map(([name, value]) => [
      name.slice(0, 50),
      String(value).slice(0, name === "token" ? TOKEN_PREFIX_LENGTH : MAX_VALUE_LENGTH),
    ]),
  );
}

/** Callers who are not logged in are left out, so that they cannot fill the disk. */
export async function auditCall(
  runtime: Runtime,
  call: ApiCall,
  { action, route, status }: { action: string; route: string; status: number },
): Promise<void> {
  const { request, principal } = call;
  if (!principal) return;
  const outcome = status < 400 ? "done" : status === 403 ? "refused" : "failed";
  const details = { route: `${request.method} ${route}`, subject: subjectOf(call) };
  await audit(runtime, request, { action, outcome, user: principal.name, role: principal.role, details });
}
