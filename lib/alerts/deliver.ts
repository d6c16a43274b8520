import type { Config } from "@/lib/config/config";
import { baseUrlOf, messageOfNotice } from "./message";
import type { Delivery, Notice, Status } from "./model";
import { post, type Refusal } from "./webhook";

const LONGEST_PAUSE_MS = 5 * 60_000;
const GIVE_UP_MS = 24 * 3_600_000;
/** A receiver that is being deployed may answer 404 for a moment. */
const TRIES_WHEN_REFUSED = 5;

async function attempt(notice: Notice, delivery: Delivery, config: Config, now: number): Promise<void> {
  const webhook = config.webhooks.find(({ name }) => name === delivery.webhook);
  const refusal: Refusal | undefined = webhook
    ? await post(webhook, messageOfNotice(notice, baseUrlOf(config)))
    : { error: "The configuration file no longer has it.", final: true };
  delivery.attempts++;
  delivery.error = refusal?.error;
  delivery.retryAt = undefined;
  if (!refusal) delivery.state = "sent";
  else if (now - notice.time > GIVE_UP_MS || (refusal.final && delivery.attempts >= TRIES_WHEN_REFUSED)) {
    delivery.state = "failed";
  } else {
    const pauseMs = Math.max(1000 * 2 ** (delivery.attempts - 1), refusal.retryAfterMs ?? 0);
    delivery.retryAt = now + Math.min(LONGEST_PAUSE_MS, pauseMs);
  }
}

/** For each webhook, the oldest notice that it still waits for. A recovery must not overtake its firing. */
function nextInLine({ notices }: Status): [Notice, Delivery][] {
  const heads = new Map<string, [Notice, Delivery]>();
  for (const notice of notices) {
    for (const delivery of notice.deliveries) {
      if (delivery.state === "waiting" && !heads.has(delivery.webhook)) heads.set(delivery.webhook, [notice, delivery]);
    }
  }
  return [...heads.values()];
}

/** When there is next something to send; Infinity with nothing waiting. */
export function nextDeliveryAt(status: Status): number {
  return Math.min(...nextInLine(status).map(([, { retryAt = 0 }]) => retryAt));
}

/** Gives each webhook that is due one try. */
export async function deliver(status: Status, config: Config, now: number): Promise<void> {
  const due = nextInLine(status).filter(([, { retryAt = 0 }]) => retryAt <= now);
  await Promise.all(due.map(([notice, delivery]) => attempt(notice, delivery, config, now)));
}
