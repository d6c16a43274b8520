import type { Config } from "@/lib/config/config";
import { titleOf, type Notice } from "./model";

/** What a generic webhook gets. */
export interface Message {
  id: string;
  status: string;
  title: string;
  summary: string;
  time: string;
  url: string;
  since?: string;
  rule?: Notice["rule"];
  value?: number;
  evidenceUrl?: string;
}

export function baseUrlOf({ publicUrl, host, port }: Config): string {
  const name = host === "0.0.0.0" || host === "::" ? "localhost" : host.includes(":") ? `[${host}]` : host;
  return publicUrl?.replace(/\/+$/, "") ?? `http://${name}:${port}`;
}

export function messageOfNotice(notice: Notice, baseUrl: string): Message {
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
