import type { Config } from "@/lib/config/config";
import type { Webhook } from "@/lib/config/alerts";
import { codeOf, Problem } from "@/lib/util/problem";
import { baseUrlOf, type WebhookMessage } from "./message";
import { slackBody } from "./slack";

const TIMEOUT_MS = 10_000;

export interface DeliveryFailure {
  /** Safe to show: it never holds the webhook's URL, which is a secret. */
  error: string;
  /** The receiver refused the message, so a retry is unlikely to help. */
  rejected?: boolean;
  retryAfterMs?: number;
}

/** Makes one attempt. Returns undefined if the webhook accepted the message. */
export async function postToWebhook(
  { url, format, headers }: Webhook,
  message: WebhookMessage,
): Promise<DeliveryFailure | undefined> {
  try {
    const sent = new Headers({ "content-type": "application/json", "idempotency-key": message.id });
    for (const [name, value] of Object.entries(headers)) sent.set(name, value);
    const response = await fetch(url, {
      method: "POST",
      headers: sent,
      body: JSON.stringify(format === "slack" ? slackBody(message) : message),
      // A redirect is not followed, since it would lead to an address that the configuration does not name.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (response.ok) return undefined;
    const { status } = response;
    return {
      error: `It answered ${status}${status < 400 ? ", a redirect, which is not followed" : ""}.`,
      rejected: status < 500 && status !== 408 && status !== 429,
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

export async function sendTestMessage(webhook: Webhook, config: Config): Promise<void> {
  const now = new Date();
  const failure = await postToWebhook(webhook, {
    id: `test-${now.getTime()}`,
    status: "test",
    title: "A test from Spoor",
    summary: "Alerts will arrive here.",
    time: now.toISOString(),
    url: `${baseUrlOf(config)}/alerts`,
  });
  if (failure) throw new Problem("webhook_failed", `${webhook.name} did not accept the message. ${failure.error}`, 502);
}
