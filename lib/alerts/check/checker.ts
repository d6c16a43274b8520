import pLimit from "p-limit";
import { codeOf, messageOf } from "@/lib/util/problem";
import type { WarningSink } from "@/lib/state/state";
import { StoreReader } from "@/lib/store/reader";
import type { LogStore } from "@/lib/store/store";
import { deliver, nextDeliveryAt } from "../notify/deliver";
import { Lease } from "./lease";
import { measure, type AlertContext } from "./measure";
import { isMuted, type Rule, type RuleStatus } from "../model";
import { listRules } from "../rules/rules";
import { statusesIn } from "../rules/statuses";
import {
  isUndelivered,
  recordRuleFailure,
  recordMeasurement,
  recordFailedCheck,
  recordStoreHealth,
  STORE_STATUS_ID,
} from "./transitions";

const MAX_CONCURRENT_RULES = 4;

async function forEachFew<T>(items: T[], work: (item: T) => Promise<void>): Promise<void> {
  const limit = pLimit(MAX_CONCURRENT_RULES);
  await Promise.all(items.map((item) => limit(work, item)));
}

export interface CheckerContext extends AlertContext {
  store: LogStore;
}

/**
 * Checks the rules and sends their notices. It works from memory and saves as it goes, so it can still say that the
 * cluster is down when the rules and their states are kept in that same cluster.
 */
export class RuleChecker {
  private readonly lease: Lease | undefined;
  private round = new AbortController();
  private interrupted = false;
  private rules: Rule[] = [];
  /** Absent while another instance does the checking. */
  private statuses: Map<string, RuleStatus> | undefined;
  private readonly unsaved = new Set<RuleStatus>();

  constructor(
    private readonly watched: CheckerContext,
    private readonly complain: (message: string) => void,
  ) {
    const { state, config } = watched;
    // Files belong to one server. A lease must outlast the slowest round.
    if (config.state !== "files")
      this.lease = new Lease(state, 2 * config.alertInterval + config.queryTimeout + 30_000);
  }

  get nextDeliveryAt(): number {
    return Math.min(...[...(this.statuses?.values() ?? [])].map(nextDeliveryAt));
  }

  async check(now: number): Promise<void> {
    await this.load(now).catch((error: unknown) => this.complain(`Alert rules could not be read: ${messageOf(error)}`));
    if (!this.statuses || (!this.rules.length && !this.statuses.get(STORE_STATUS_ID)?.problem)) return;
    const { store, config } = this.watched;
    const { signal } = (this.round = new AbortController());
    const deadline = setTimeout(() => this.round.abort(), config.queryTimeout);
    let outage = await store.ping().then(() => undefined, messageOf);
    await forEachFew(this.rules, async (rule) => {
      if (this.interrupted) return;
      const status = this.toChange(rule.id);
      if (outage !== undefined) return void recordFailedCheck(status, outage, now);
      try {
        recordMeasurement(status, rule, await measure(new StoreReader(store, signal), rule, this.watched, now), now);
      } catch (error) {
        if (this.interrupted) return;
        if (codeOf(error) === "store_unavailable") recordFailedCheck(status, (outage = messageOf(error)), now);
        else
          recordRuleFailure(
            status,
            rule,
            signal.aborted ? "Checking the rules took longer than queryTimeout." : messageOf(error),
            now,
          );
      }
    });
    clearTimeout(deadline);
    if (this.interrupted) return;
    const listening = this.rules.flatMap((rule) => (isMuted(rule, now) ? [] : rule.webhooks));
    recordStoreHealth(this.toChange(STORE_STATUS_ID), outage, [...new Set(listening)], now);
    await this.save();
  }

  async deliver(now: number): Promise<void> {
    const due = [...(this.statuses?.values() ?? [])].filter((status) => nextDeliveryAt(status) <= now);
    await Promise.all(due.map((status) => deliver(this.toChange(status.id), this.watched.config, now)));
    if (due.length) await this.save();
  }

  /** Ends the reads of a check that is under way. */
  interrupt(): void {
    this.interrupted = true;
    this.round.abort();
  }

  async resign(): Promise<void> {
    await this.save();
    // A lease that cannot be given back runs out by itself.
    await this.lease?.release().catch(() => undefined);
  }

  private async load(now: number): Promise<void> {
    const { state } = this.watched;
    let whole = true;
    const asker: WarningSink = {
      warn: ({ message }) => {
        whole = false;
        this.complain(`Alerts: ${message}`);
      },
    };
    const rules = await listRules(state, asker);
    // With no rules there is nothing to lead, and a cluster is not written to without need.
    if (!rules.length && !this.statuses) return;
    const held = (await this.lease?.hold(now)) ?? "kept";
    if (held === "refused") {
      this.statuses = undefined;
      return this.unsaved.clear();
    }
    if (held === "taken" || !this.statuses) this.adopt(await statusesIn(state).list(asker));
    this.rules = rules;
    // A damaged rule looks like a deleted one, and must find its state again once it is mended.
    if (whole) await this.forgetDeletedRules();
  }

  private async forgetDeletedRules(): Promise<void> {
    for (const status of this.statuses!.values()) {
      if (
        status.id === STORE_STATUS_ID ||
        this.rules.some(({ id }) => id === status.id) ||
        status.notices.some(isUndelivered)
      )
        continue;
      await statusesIn(this.watched.state).delete(status.id);
      this.statuses!.delete(status.id);
      this.unsaved.delete(status);
    }
  }

  /** What could not be saved during an outage stands, unless another instance has checked since. */
  private adopt(saved: RuleStatus[]): void {
    this.statuses = new Map(saved.map((status) => [status.id, status]));
    for (const status of this.unsaved) {
      if ((status.checkedAt ?? 0) >= (this.statuses.get(status.id)?.checkedAt ?? 0))
        this.statuses.set(status.id, status);
      else this.unsaved.delete(status);
    }
  }

  private toChange(id: string): RuleStatus {
    const status = this.statuses!.get(id) ?? { id, notices: [] };
    this.statuses!.set(id, status);
    this.unsaved.add(status);
    return status;
  }

  private async save(): Promise<void> {
    try {
      await forEachFew([...this.unsaved], async (status) => {
        await statusesIn(this.watched.state).put(status.id, status);
        this.unsaved.delete(status);
      });
    } catch (error) {
      this.complain(`The state of alerts could not be saved: ${messageOf(error)}`);
    }
  }
}
