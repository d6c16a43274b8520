import type { Config } from "@/lib/config/config";
import { isoTime } from "@/lib/time/iso";
import { titleOf } from "../model";
import type { AlertNotification } from "../rules/statuses";

/** The JSON body that a `generic` webhook receives. */
export interface WebhookMessage {
  id: string;
  status: string;
  title: string;
  summary: string;
  time: string;
  url: string;
  since?: string;
  rule?: AlertNotification["rule"];
  value?: number | null;
  evidenceUrl?: string;
}

/** The base URL of the links in notifications. */
export function baseUrlOf({ publicUrl, host, port }: Config): string {
  const name = host === "0.0.0.0" || host === "::" ? "localhost" : host.includes(":") ? `[${host}]` : host;
  return publicUrl?.replace(/\/+$/, "") ?? `http://${name}:${port}`;
}

export function webhookMessageOf(notification: AlertNotification, baseUrl: string): WebhookMessage {
  const { id, type, summary, time, since, rule, value, path, evidencePath } = notification;
  return {
    id,
    status: type,
    title: titleOf(notification),
    summary,
    time: isoTime(time),
    since: isoTime(since),
    rule,
    value,
    url: baseUrl + path,
    evidenceUrl: evidencePath && baseUrl + evidencePath,
  };
}
