import pLimit from "p-limit";
import { codeOf, messageOf } from "@/lib/util/problem";
import type { WarningSink } from "@/lib/state/state";
import { StoreReader } from "@/lib/store/reader";
import type { LogStore } from "@/lib/store/store";
import { deliver, nextDeliveryAt } from "../notify/deliver";
import { Lease } from "./lease";
import { measure, type AlertContext } from "./measure";
import { isMuted } from "../model";
import { listRules } from "../rules/rules";
import type { Rule } from "../rules/schema";
import { statusesIn, STORE_STATUS_ID, type RuleStatus } from "../rules/statuses";
import {
  isUndelivered,
  recordFailedCheck,
  recordMeasurement,
  recordRuleFailure,
  recordStoreHealth,
} from "./transitions";

const MAX_CONCURRENT_RULES = 4;
const TIMED_OUT = "Checking the rules took longer than queryTimeout.";

async function forEachLimited<T>(items: T[], work: (item: T) => Promise<void>): Promise<void> {
  const limit = pLimit(MAX_CONCURRENT_RULES);
  await Promise.all(items.map((item) => limit(work, item)));
}

export interface CheckerContext extends AlertContext {
  store: LogStore;
}

/**
 * Checks the rules and sends their notifications. It keeps the rules and their statuses in memory as well as saving them,
 * so that it can report an outage of a cluster that also holds them.
 */
export class RuleChecker {
  private readonly lease: Lease | undefined;
  private currentCheck = new AbortController();
  private interrupted = false;
  private rules: Rule[] = [];
  /** Undefined while another instance holds the lease. */
  private statuses: Map<string, RuleStatus> | undefined;
  private readonly unsaved = new Set<RuleStatus>();

  constructor(
    private readonly context: CheckerContext,
    private readonly reportError: (message: string) => void,
  ) {
    const { state, config } = context;
    // Only state in a cluster is shared between instances. The lease must outlast the slowest check.
    const leaseMs = 2 * config.alertInterval + config.queryTimeout + 30_000;
    if (config.state !== "files") this.lease = new Lease(state, leaseMs);
  }

  get nextDeliveryAt(): number {
    return Math.min(...[...(this.statuses?.values() ?? [])].map(nextDeliveryAt));
  }

  async check(now: number): Promise<void> {
    await this.load(now).catch((error: unknown) =>
      this.reportError(`Alert rules could not be read: ${messageOf(error)}`),
    );
    if (!this.statuses || (!this.rules.length && !this.statuses.get(STORE_STATUS_ID)?.problem)) return;
    const { store, config } = this.context;
    const { signal } = (this.currentCheck = new AbortController());
    const deadline = setTimeout(() => this.currentCheck.abort(), config.queryTimeout);
    let outage = await store.ping().then(() => undefined, messageOf);
    await forEachLimited(this.rules, async (rule) => {
      if (this.interrupted) return;
      const status = this.editStatus(rule.id);
      if (outage !== undefined) return void recordFailedCheck(status, outage, now);
      try {
        recordMeasurement(status, rule, await measure(new StoreReader(store, signal), rule, this.context, now), now);
      } catch (error) {
        if (this.interrupted) return;
        if (codeOf(error) === "store_unavailable") recordFailedCheck(status, (outage = messageOf(error)), now);
        else recordRuleFailure(status, rule, signal.aborted ? TIMED_OUT : messageOf(error), now);
      }
    });
    clearTimeout(deadline);
    if (this.interrupted) return;
    const webhooks = this.rules.flatMap((rule) => (isMuted(rule, now) ? [] : rule.webhooks));
    recordStoreHealth(this.editStatus(STORE_STATUS_ID), outage, [...new Set(webhooks)], now);
    await this.save();
  }

  async deliver(now: number): Promise<void> {
    const due = [...(this.statuses?.values() ?? [])].filter((status) => nextDeliveryAt(status) <= now);
    await Promise.all(due.map((status) => deliver(this.editStatus(status.id), this.context.config, now)));
    if (due.length) await this.save();
  }

  /** Cancels the check that is under way. */
  interrupt(): void {
    this.interrupted = true;
    this.currentCheck.abort();
  }

  async shutDown(): Promise<void> {
    await this.save();
    // A lease that cannot be released expires by itself.
    await this.lease?.release().catch(() => undefined);
  }

  private async load(now: number): Promise<void> {
    const { state } = this.context;
    let allReadable = true;
    const sink: WarningSink = {
      warn: ({ message }) => {
        allReadable = false;
        this.reportError(`Alerts: ${message}`);
      },
    };
    const rules = await listRules(state, sink);
    // With no rules the lease is not taken, which avoids needless writes to the cluster.
    if (!rules.length && !this.statuses) return;
    const held = (await this.lease?.hold(now)) ?? "kept";
    if (held === "refused") {
      this.statuses = undefined;
      return this.unsaved.clear();
    }
    if (held === "taken" || !this.statuses) this.restoreStatuses(await statusesIn(state).list(sink));
    this.rules = rules;
    // A damaged rule is missing from the list as a deleted one is, but must keep its status for when it is repaired.
    if (allReadable) await this.forgetDeletedRules();
  }

  private async forgetDeletedRules(): Promise<void> {
    for (const status of this.statuses!.values()) {
      const hasRule = this.rules.some(({ id }) => id === status.id);
      if (hasRule || status.id === STORE_STATUS_ID || status.notices.some(isUndelivered)) continue;
      await statusesIn(this.context.state).delete(status.id);
      this.statuses!.delete(status.id);
      this.unsaved.delete(status);
    }
  }

  /** Loads the saved statuses, but keeps one that could not be saved in an outage, unless another instance has checked since. */
  private restoreStatuses(saved: RuleStatus[]): void {
    this.statuses = new Map(saved.map((status) => [status.id, status]));
    for (const status of this.unsaved) {
      if ((status.checkedAt ?? 0) >= (this.statuses.get(status.id)?.checkedAt ?? 0))
        this.statuses.set(status.id, status);
      else this.unsaved.delete(status);
    }
  }

  /** Gets or creates a status, and marks it to be saved. */
  private editStatus(id: string): RuleStatus {
    const status = this.statuses!.get(id) ?? { id, notices: [] };
    this.statuses!.set(id, status);
    this.unsaved.add(status);
    return status;
  }

  private async save(): Promise<void> {
    try {
      await forEachLimited([...this.unsaved], async (status) => {
        await statusesIn(this.context.state).put(status.id, status);
        this.unsaved.delete(status);
      });
    } catch (error) {
      this.reportError(`The state of alerts could not be saved: ${messageOf(error)}`);
    }
  }
}
