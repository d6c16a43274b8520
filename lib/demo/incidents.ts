export const INCIDENT_KINDS = [
  "bad-instance",
  "bad-route",
  "slow-dependency",
  "bad-release",
  "noisy-client",
  "silent-service",
] as const;

export type IncidentKind = (typeof INCIDENT_KINDS)[number];

export interface Incident {
  kind: IncidentKind;
  from: number;
  to: number;
}

export interface Cause {
  /** The service that explain should name: the deepest one that is affected and writes logs. */
  suspect: string;
  /** Field values that identify the cause, best first. */
  causes: { field: string; value: string }[];
}

export const BAD_HOST = "catalog-2";
export const BAD_VERSION = "3.8.0";
export const SLOW_GATEWAY = { name: "cardgate", host: "api.cardgate.example" };
export const NOISY_CLIENT = { user: "77013", ip: "198.51.100.77", agent: "pricewatch/0.9 (python-requests 2.32)" };

const cause = (suspect: string, ...pairs: [string, string][]): Cause => ({
  suspect,
  causes: pairs.map(([field, value]) => ({ field, value })),
});

export const CAUSES: Record<IncidentKind, Cause> = {
  "bad-instance": cause("catalog", ["host", BAD_HOST], ["service_req.host", "10.0.2.12:7100"]),
  "bad-route": cause("accounts", ["route", "/accounts/:id/wishlist"], ["route", "/api/wishlist"]),
  "slow-dependency": cause("billing", ["d.alias", SLOW_GATEWAY.name]),
  "bad-release": cause("orders", ["version", BAD_VERSION]),
  "noisy-client": cause(
    "catalog",
    ["user", NOISY_CLIENT.user],
    ["d.ip", NOISY_CLIENT.ip],
    ["d.ua", NOISY_CLIENT.agent],
  ),
  "silent-service": cause("shipping", ["service", "shipping"], ["service_req.host", "10.0.6.11:7400"]),
};
