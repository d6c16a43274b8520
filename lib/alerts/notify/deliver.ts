import type { Config } from "@/lib/config/config";
import { baseUrlOf, webhookMessageOf } from "./message";
import type { Delivery, AlertNotification, RuleStatus } from "../model";
import { postToWebhook, type DeliveryFailure } from "./webhook";

const MAX_RETRY_DELAY_MS = 5 * 60_000;
const GIVE_UP_AFTER_MS = 24 * 3_600_000;
/** A receiver that is being deployed may answer 404 for a moment. */
const MAX_ATTEMPTS_WHEN_REJECTED = 5;

async function attemptDelivery(
  notice: AlertNotification,
  delivery: Delivery,
  config: Config,
  now: number,
): Promise<void> {
  const webhook = config.webhooks.find(({ name }) => name === delivery.webhook);
  const refusal: DeliveryFailure | undefined = webhook
    ? await postToWebhook(webhook, webhookMessageOf(notice, baseUrlOf(config)))
    : { error: "The configuration file no longer has it.", final: true };
  delivery.attempts++;
  delivery.error = refusal?.error;
  delivery.retryAt = undefined;
  if (!refusal) delivery.state = "sent";
  else if (now - notice.time > GIVE_UP_AFTER_MS || (refusal.final && delivery.attempts >= MAX_ATTEMPTS_WHEN_REJECTED)) {
    delivery.state = "failed";
  } else {
    const pauseMs = Math.max(1000 * 2 ** (delivery.attempts - 1), refusal.retryAfterMs ?? 0);
    delivery.retryAt = now + Math.min(MAX_RETRY_DELAY_MS, pauseMs);
  }
}

/** For each webhook, the oldest notice that it still waits for. A recovery must not overtake its firing. */
function nextDeliveries({ notices }: RuleStatus): [AlertNotification, Delivery][] {
  const heads = new Map<string, [AlertNotification, Delivery]>();
  for (const notice of notices) {
    for (const delivery of notice.deliveries) {
      if (delivery.state === "waiting" && !heads.has(delivery.webhook)) heads.set(delivery.webhook, [notice, delivery]);
    }
  }
  return [...heads.values()];
}

/** When there is next something to send; Infinity with nothing waiting. */
export function nextDeliveryAt(status: RuleStatus): number {
  return Math.min(...nextDeliveries(status).map(([, { retryAt = 0 }]) => retryAt));
}

/** Gives each webhook that is due one try. */
export async function deliver(status: RuleStatus, config: Config, now: number): Promise<void> {
  const due = nextDeliveries(status).filter(([, { retryAt = 0 }]) => retryAt <= now);
  await Promise.all(due.map(([notice, delivery]) => attemptDelivery(notice, delivery, config, now)));
}
