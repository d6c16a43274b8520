import dagre from "@dagrejs/dagre";
import { maxBy, groupBy } from "@/lib/util/collections";
import type { CallGraph, Dependency } from "./call-graph";

interface Position {
  x: number;
  y: number;
}

export interface MapNode extends Position {
  name: string;
  /** Its name, less what most services' names begin and end with. */
  label: string;
  external: boolean;
}

export interface MapEdge extends Dependency {
  points: Position[];
}

/** Laid out from the top down. A node's place is its middle. */
export interface ServiceMap {
  width: number;
  height: number;
  node: { width: number; height: number };
  nodes: MapNode[];
  edges: MapEdge[];
  sampled: number;
  /** How many of the least used calls are not drawn. */
  leftOut: number;
}

const NODE = { width: 116, height: 36 };
const MAX_EDGES = 80;
const MANY_EDGES = 20;
/** Fewer services than this are no sign of a naming scheme. */
const FEWEST_ALIKE = 4;

const rounded = ({ x = 0, y = 0 }: Partial<Position>): Position => ({ x: Math.round(x), y: Math.round(y) });

/** Leaves out a first or last word that most names have, such as `-service`, unless two would then read alike. */
function labelsOf(names: string[]): string[] {
  return [/^[^-_.]+[-_.]/, /[-_.][^-_.]+$/].reduce((labels, word) => {
    const groups = groupBy(labels, (label) => word.exec(label)?.[0]);
    const [, alike = []] = maxBy(groups, ([, members]) => members.length) ?? [];
    const cut = labels.map((label) => (alike.includes(label) ? label.replace(word, "") : label));
    const common = alike.length >= Math.max(FEWEST_ALIKE, labels.length * 0.6);
    return common && new Set(cut).size === labels.length ? cut : labels;
  }, names);
}

export function layOutMap({ calls, sampled }: CallGraph): ServiceMap {
  const between = calls.filter(({ caller, callee }) => caller !== callee);
  const drawn = between.slice(0, MAX_EDGES).sort((a, b) => (a.caller + a.callee).localeCompare(b.caller + b.callee));
  const names = [...new Set(drawn.flatMap(({ caller, callee }) => [caller, callee]))];
  // Numbers as keys, since dagre keeps nodes in plain objects and a service may be named anything.
  const keyOf = (name: string): string => `n${names.indexOf(name)}`;
  // Many calls need more height to be told apart, and less width to fit the page.
  const spacing = drawn.length > MANY_EDGES ? { ranksep: 56, edgesep: 4 } : { ranksep: 26 };
  const graph = new dagre.graphlib.Graph().setGraph({ nodesep: 14, ...spacing, marginx: 2, marginy: 2 });
  for (const name of names) graph.setNode(keyOf(name), { ...NODE });
  for (const { caller, callee } of drawn) graph.setEdge(keyOf(caller), keyOf(callee), {});
  if (names.length) dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const isExternal = (name: string): boolean => drawn.some(({ callee, external }) => callee === name && external);
  const labels = labelsOf(names);
  // dagre leaves the bends of calls out of its width.
  const bends = graph.edges().flatMap((edge) => graph.edge(edge).points.map(({ x }: Position) => Math.ceil(x) + 2));
  return {
    width: Math.max(width, ...bends),
    height,
    node: NODE,
    nodes: names.map((name, i) => ({
      name,
      label: labels[i]!,
      external: isExternal(name),
      ...rounded(graph.node(keyOf(name))),
    })),
    edges: drawn.map((call) => ({
      ...call,
      points: graph.edge(keyOf(call.caller), keyOf(call.callee)).points.map(rounded),
    })),
    sampled,
    leftOut: between.length - drawn.length,
  };
}
