import type { Config } from "@/lib/config/config";
import type { Webhook } from "@/lib/config/alerts";
import { codeOf, Problem } from "@/lib/event/problem";
import { titleOf, type Notice } from "./model";

const TIMEOUT_MS = 10_000;
/** Escaping can make text five times as long, and Slack refuses a block of over 3,000 characters. */
const SLACK_BLOCK_LENGTH = 2900;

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

export interface Refusal {
  /** Fit to show: it never has the address, which is a secret. */
  error: string;
  /** The receiver understood, and said no. */
  final?: boolean;
  retryAfterMs?: number;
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

const escapeForSlack = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Rule names and log text go only where Slack reads no markup, so they cannot mention a channel or pose as a link. */
function slackBody({ title, summary, url, evidenceUrl }: Message): object {
  const plain = (text: string): object => ({
    type: "section",
    text: { type: "plain_text", emoji: false, text: escapeForSlack(text).slice(0, SLACK_BLOCK_LENGTH) },
  });
  const link = (address: string, label: string): string => `<${escapeForSlack(address)}|${label}>`;
  const links = [link(url, evidenceUrl ? "What changed" : "Open Spoor")];
  if (evidenceUrl && evidenceUrl.length < SLACK_BLOCK_LENGTH / 2) links.push(link(evidenceUrl, "See the logs"));
  return {
    text: escapeForSlack(title),
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      plain(title),
      plain(summary),
      { type: "section", text: { type: "mrkdwn", verbatim: true, text: links.join("  ·  ") } },
    ],
  };
}

/** One try. Gives the reason when the message was not taken. */
export async function post({ url, format, headers }: Webhook, message: Message): Promise<Refusal | undefined> {
  try {
    const sent = new Headers({ "content-type": "application/json", "idempotency-key": message.id });
    for (const [name, value] of Object.entries(headers)) sent.set(name, value);
    const response = await fetch(url, {
      method: "POST",
      headers: sent,
      body: JSON.stringify(format === "slack" ? slackBody(message) : message),
      // A redirect would lead to an address that the configuration does not name.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (response.ok) return undefined;
    const { status } = response;
    return {
      error: `It answered ${status}${status < 400 ? ", a redirect, which is not followed" : ""}.`,
      final: status < 500 && status !== 408 && status !== 429,
      retryAfterMs: 1000 * Number(response.headers.get("retry-after")) || undefined,
    };
  } catch (error) {
    if ((error as Error).name === "TimeoutError")
      return { error: `It did not answer in ${TIMEOUT_MS / 1000} seconds.` };
    const code = codeOf((error as Error).cause);
    return {
      error: code ? `It could not be reached (${code}).` : "The request could not be made. Check its url and headers.",
    };
  }
}

export async function sendTest(webhook: Webhook, config: Config): Promise<void> {
  const now = new Date();
  const refusal = await post(webhook, {
    id: `test-${now.getTime()}`,
    status: "test",
    title: "A test from Spoor",
    summary: "Alerts will arrive here.",
    time: now.toISOString(),
    url: `${baseUrlOf(config)}/alerts`,
  });
  if (refusal) throw new Problem("webhook_failed", `${webhook.name} did not take the message. ${refusal.error}`, 502);
}
