import type { Span } from "@/lib/requests/timeline";
import { depthFirst, groupBy } from "@/lib/util/collections";
import { treeOf } from "./span-tree";

/** A span of one request and the matching span of another. If only one request has it, the other side is absent. */
interface AlignedStep {
  depth: number;
  ours?: Span;
  theirs?: Span;
}

/** Spans with the same key match. An attempt's name is its upstream's address, which may differ between requests. */
const stepKeyOf = ({ kind, service, name }: Span): string => `${kind} ${service} ${kind === "attempt" ? "" : name}`;

function pairSiblings(ours: Span[], theirs: Span[], depth: number): AlignedStep[] {
  const unpaired = groupBy(theirs, stepKeyOf);
  const paired = ours.map((span) => ({ depth, ours: span, theirs: unpaired.get(stepKeyOf(span))?.shift() }));
  return [...paired, ...[...unpaired.values()].flat().map((span) => ({ depth, theirs: span }))];
}

/** Matches up the spans of two requests, depth first. */
export function alignSpans(ours: Span[], theirs: Span[]): AlignedStep[] {
  const [ourTree, theirTree] = [treeOf(ours), treeOf(theirs)];
  return depthFirst(pairSiblings(ourTree.roots, theirTree.roots, 0), (step) => {
    const ourChildren = step.ours ? ourTree.childrenOf(step.ours) : [];
    const theirChildren = step.theirs ? theirTree.childrenOf(step.theirs) : [];
    return pairSiblings(ourChildren, theirChildren, step.depth + 1);
  });
}
