import { uniqueBy } from "@/lib/util/collections";
import { printEquals } from "@/lib/query/syntax/print";
import { Sequences, type Transition } from "@/lib/requests/topology/sequences";
import type { Template } from "@/lib/requests/topology/templates";
import { isClientError, rootsOf, type SpanNode, type TracedRequest } from "../sample/traced-request";
import type { ScopeFilter } from "../sample/scope";
import { templateQuery, quoteTemplate, SYMPTOM_VERBS } from "../report/wording";
import { TestFamily, SECONDARY_BLAME, type Increase, type Symptom } from "./symptom";

/** A point in the sequence is tested only if at least this many baseline requests reached it. */
const MIN_BASELINE_REQUESTS = 4;
/** A step is rare if less than this share of the baseline took it from its point. */
const RARE_SHARE = 0.2;
/** The mix of inputs shifts by itself, so a rare step is a symptom only when nearly all requests now take it. */
const MIN_RATE_ON_RARE_STEP = 0.9;
const MIN_FIRST_SHARE = 0.5;
const END = "end";
const CALL = "call ";

/** One thing that a visit did: it wrote a line, made a call, or ended. */
interface Step extends Transition {
  node: SpanNode;
  line?: Template;
  call?: SpanNode;
  /** The visit's last line before this step, and its last call since that line. */
  lastLine?: Template;
  lastCall?: SpanNode;
}

const afterCall = (line: string, service: string): string => `${line}\n${service}`;

/** Appends a visit's steps, with its callees' in their places. A point is named by the last line and the last call. */
function addSteps(node: SpanNode, caller: string | undefined, steps: Step[]): void {
  const items = [
    ...node.lines.map(({ at, template }) => ({ at, line: template, call: undefined })),
    ...node.children.map((call) => ({ at: call.span.start, line: undefined, call })),
  ].sort((a, b) => a.at - b.at);
  const route = node.span.route && `${node.span.method} ${node.span.route}`;
  // With no route and no caller, the first line only identifies the kind of request, so it is not a step.
  let base = route || caller ? `${node.service} ${route ?? caller}` : undefined;
  let [after, lastLine, lastCall] = [base, undefined as Template | undefined, undefined as SpanNode | undefined];
  for (const { line, call } of items) {
    const next = line ? String(line.id) : CALL + call.service;
    if (after) steps.push({ after, next, node, line, call, lastLine, lastCall });
    if (call) for (const visit of visitsOf(call)) addSteps(visit, base?.replaceAll("\n", " "), steps);
    // Two logging statements in a row may have the same template, and must still be different points.
    if (line) base = `${line.id} ${line === lastLine && !lastCall ? "again" : ""} ${route ?? ""}`;
    [lastLine, lastCall] = [line ?? lastLine, call];
    after = base && (call ? afterCall(base, call.service) : base);
  }
  if (after) steps.push({ after, next: END, node, lastLine, lastCall });
}

const visitsOf = (node: SpanNode): SpanNode[] => (node.isServer ? [node] : node.children.flatMap(visitsOf));

function stepsOf(request: TracedRequest): Step[] {
  const steps: Step[] = [];
  for (const visit of rootsOf(request).flatMap(visitsOf)) addSteps(visit, undefined, steps);
  return steps;
}

const wentWrong = (node: SpanNode | undefined): boolean =>
  node !== undefined &&
  (node.span.failed || isClientError(node) || node.span.status === 499 || node.span.unfinished === true);

/** Whether the step is or follows a failure. Failures are a symptom of their own, so later steps are not tested. */
const isFailure = ({ line, next, node, lastCall }: Step): boolean =>
  line?.error === true || wentWrong(lastCall) || (next === END && wentWrong(node));

interface Site {
  step: Step;
  /** This test also counts steps that the baseline took rarely, not only those that it never took. */
  rare: boolean;
}

const pointOf = ({ site }: Increase<Site>): string => site.step.after;

/** What the baseline's requests did at each point of their sequences. */
class UsualSteps {
  private readonly sequences: Sequences;
  private readonly lines = new Map<string, Template>();

  constructor(baseline: Step[][]) {
    this.sequences = new Sequences(baseline);
    for (const steps of baseline) for (const { next, line } of steps) if (line) this.lines.set(next, line);
  }

  /** Of the other baseline requests that reached the step's point, the share that took this step. */
  shareOf(step: Transition, { inIncident }: TracedRequest): number | undefined {
    const own = inIncident ? 0 : 1;
    const reached = this.sequences.reached(step.after);
    return reached < MIN_BASELINE_REQUESTS ? undefined : (this.sequences.took(step) - own) / (reached - own);
  }

  /** What usually comes instead of this step. */
  insteadOf({ after }: Step): { line?: Template; callee?: string } {
    const next = this.sequences.usualNext(after) ?? END;
    return next.startsWith(CALL) ? { callee: next.slice(CALL.length) } : { line: this.lines.get(next) };
  }

  /** The callee whose lines are missing, where its caller went on just as it usually does after the call. */
  missingCallee(step: Step): string | undefined {
    const { callee } = this.insteadOf(step);
    const after = callee && afterCall(step.after.split("\n")[0]!, callee);
    return after && this.sequences.took({ after, next: step.next }) ? callee : undefined;
  }

  /** Whether the step is a new line after which the visit goes on as usual. */
  onlyAddsLines(step: Step, later: Step[]): boolean {
    const resumed = later.find(({ node, line, next }) => node === step.node && (!line || this.lines.has(next)));
    const isNew = step.line !== undefined && !this.lines.has(step.next);
    return isNew && resumed !== undefined && this.sequences.took({ after: step.after, next: resumed.next }) > 0;
  }
}

/** Records each step of a request, up to the first that the baseline never took. */
function observe(family: TestFamily<Site>, usual: UsualSteps, request: TracedRequest, steps: Step[]): void {
  for (const [i, step] of steps.entries()) {
    const share = usual.shareOf(step, request);
    if (share === undefined) continue;
    // Neither a new failure nor the absence of a usual error counts as a departure.
    if (share < RARE_SHARE && (isFailure(step) || usual.insteadOf(step).line?.error)) return;
    const departs = share < RARE_SHARE && !usual.onlyAddsLines(step, steps.slice(i + 1));
    family.observe(`rare ${step.after}`, { step, rare: true }, request, departs ? step.node : undefined);
    family.observe(`new ${step.after}`, { step, rare: false }, request, departs && !share ? step.node : undefined);
    if (departs && !share) return;
  }
}

function toSymptom(increase: Increase<Site>, usual: UsualSteps): Symptom {
  const { step } = increase.site;
  const { node, line, call, lastLine, lastCall } = step;
  const missing = usual.missingCallee(step);
  const expected = usual.insteadOf(step);
  // The step after a call may depend on the callee's response, so the callee shares the blame.
  const [likeliest, other] = missing ? [missing, node.service] : [node.service, lastCall?.service];
  const blame = new Map(other ? [[other, SECONDARY_BLAME]] : []).set(likeliest, 1);
  const describe = (written?: Template, callee?: string): string =>
    written ? quoteTemplate(written) : callee ? `a call to ${callee}` : "nothing more";
  const previous = lastCall ? `its call to ${lastCall.service}` : lastLine && quoteTemplate(lastLine);
  const point = previous ? ` after ${previous}` : "";
  const change = missing
    ? `${missing} wrote nothing where ${node.service} usually calls it${point}`
    : `${node.service} shows ${describe(line, call?.service)}${point}, where ${describe(expected.line, expected.callee)} is usual`;
  const shown = line ?? lastLine;
  const query = shown ? templateQuery(shown) : printEquals("service", node.service);
  return { ...increase, kind: "departing", blame, what: SYMPTOM_VERBS.departing, detail: change, query };
}

/** Finds the points where requests now leave their usual sequence of lines with no error, as on a wrong result. */
export function findDepartures(requests: TracedRequest[], isInScope: ScopeFilter): Symptom[] {
  const steps = new Map(requests.map((request) => [request, stepsOf(request)]));
  const usual = new UsualSteps(requests.filter(({ inIncident }) => !inIncident).map((request) => steps.get(request)!));
  const family = new TestFamily<Site>(isInScope);
  for (const [request, own] of steps) observe(family, usual, request, own);
  const risen = family.increases().filter(({ site, during }) => !site.rare || during.rate >= MIN_RATE_ON_RARE_STEP);
  const byPoint = new Map(uniqueBy(risen, pointOf).map((increase) => [pointOf(increase), increase]));
  const firstDepartureOf = (request: TracedRequest): Increase<Site> | undefined =>
    steps
      .get(request)!
      .map(({ after }) => byPoint.get(after))
      .find((increase) => increase?.affected.has(request));
  // Later departures follow from the first, so a point counts only if it is the first for most of its requests.
  return [...byPoint.values()].flatMap((increase) => {
    const first = [...increase.affected.keys()].filter((request) => firstDepartureOf(request) === increase);
    return first.length >= MIN_FIRST_SHARE * increase.affected.size ? toSymptom(increase, usual) : [];
  });
}
