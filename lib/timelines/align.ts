import { groupBy } from "@/lib/util/collections";
import { treeOf } from "./span-tree";
import type { Span } from "@/lib/requests/timeline";

/** The same step in two requests. A step that only one of them took has one side. */
export interface AlignedStep {
  depth: number;
  ours?: Span;
  theirs?: Span;
}

/** A try is the same step whichever instance it went to. */
const stepKeyOf = ({ kind, service, name }: Span): string => `${kind} ${service} ${kind === "attempt" ? "" : name}`;

function pairSiblings(ours: Span[], theirs: Span[], depth: number): AlignedStep[] {
  const unpaired = groupBy(theirs, stepKeyOf);
  const paired = ours.map((span) => ({ depth, ours: span, theirs: unpaired.get(stepKeyOf(span))?.shift() }));
  return [...paired, ...[...unpaired.values()].flat().map((span) => ({ depth, theirs: span }))];
}

/** The steps of two requests, depth first, each beside its like. */
export function alignSpans(ours: Span[], theirs: Span[]): AlignedStep[] {
  const [ourTree, theirTree] = [treeOf(ours), treeOf(theirs)];
  const steps: AlignedStep[] = [];
  const stack = pairSiblings(ourTree.roots, theirTree.roots, 0).reverse();
  for (let step = stack.pop(); step; step = stack.pop()) {
    steps.push(step);
    const ourChildren = step.ours ? ourTree.childrenOf(step.ours) : [];
    const theirChildren = step.theirs ? theirTree.childrenOf(step.theirs) : [];
    for (const child of pairSiblings(ourChildren, theirChildren, step.depth + 1).reverse()) stack.push(child);
  }
  return steps;
}
