import type { Config } from "@/lib/config/config";
import { titleOf, type AlertNotification } from "../model";

/** What a generic webhook gets. */
export interface WebhookMessage {
  id: string;
  status: string;
  title: string;
  summary: string;
  time: string;
  url: string;
  since?: string;
  rule?: AlertNotification["rule"];
  value?: number;
  evidenceUrl?: string;
}

export function baseUrlOf({ publicUrl, host, port }: Config): string {
  const name = host === "0.0.0.0" || host === "::" ? "localhost" : host.includes(":") ? `[${host}]` : host;
  return publicUrl?.replace(/\/+$/, "") ?? `http://${name}:${port}`;
}

export function webhookMessageOf(notice: AlertNotification, baseUrl: string): WebhookMessage {
  const { id, type, summary, time, since, rule, value, path, evidencePath } = notice;
  return {
    id,
    status: type,
    title: titleOf(notice),
    summary,
    time: new Date(time).toISOString(),
    since: new Date(since).toISOString(),
    rule,
    value,
    url: baseUrl + path,
    evidenceUrl: evidencePath && baseUrl + evidencePath,
  };
}
