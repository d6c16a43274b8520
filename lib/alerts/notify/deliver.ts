import type { Config } from "@/lib/config/config";
import { DAY_MS, MINUTE_MS } from "@/lib/time/units";
import { baseUrlOf, webhookMessageOf } from "./message";
import type { Delivery, AlertNotification, RuleStatus } from "../rules/statuses";
import { postToWebhook, type DeliveryFailure } from "./webhook";

const MAX_RETRY_DELAY_MS = 5 * MINUTE_MS;
const GIVE_UP_AFTER_MS = DAY_MS;
/** Even a rejection is retried, since a receiver that is being deployed may return 404 for a moment. */
const MAX_ATTEMPTS_WHEN_REJECTED = 5;

async function send(notification: AlertNotification, delivery: Delivery, config: Config, now: number): Promise<void> {
  const webhook = config.webhooks.find(({ name }) => name === delivery.webhook);
  const failure: DeliveryFailure | undefined = webhook
    ? await postToWebhook(webhook, webhookMessageOf(notification, baseUrlOf(config)))
    : { error: "The configuration file no longer has this webhook.", rejected: true };
  delivery.attempts++;
  delivery.error = failure?.error;
  delivery.retryAt = undefined;
  if (!failure) delivery.state = "sent";
  else if (
    now - notification.time > GIVE_UP_AFTER_MS ||
    (failure.rejected && delivery.attempts >= MAX_ATTEMPTS_WHEN_REJECTED)
  ) {
    delivery.state = "failed";
  } else {
    const delayMs = Math.max(1000 * 2 ** (delivery.attempts - 1), failure.retryAfterMs ?? 0);
    delivery.retryAt = now + Math.min(MAX_RETRY_DELAY_MS, delayMs);
  }
}

/** Each webhook's oldest waiting delivery. Only these are sent, so that a recovery never arrives before its firing. */
function nextDeliveries({ notices }: RuleStatus): [AlertNotification, Delivery][] {
  const oldest = new Map<string, [AlertNotification, Delivery]>();
  for (const notification of notices) {
    for (const delivery of notification.deliveries) {
      if (delivery.state === "waiting" && !oldest.has(delivery.webhook))
        oldest.set(delivery.webhook, [notification, delivery]);
    }
  }
  return [...oldest.values()];
}

/** When the next delivery is due; Infinity if none is waiting. */
export function nextDeliveryAt(status: RuleStatus): number {
  return Math.min(...nextDeliveries(status).map(([, { retryAt = 0 }]) => retryAt));
}

/** Makes one attempt at each delivery that is due. */
export async function deliver(status: RuleStatus, config: Config, now: number): Promise<void> {
  const due = nextDeliveries(status).filter(([, { retryAt = 0 }]) => retryAt <= now);
  await Promise.all(due.map(([notification, delivery]) => send(notification, delivery, config, now)));
}
