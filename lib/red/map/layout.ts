import dagre from "@dagrejs/dagre";
import { z } from "zod";
import { maxBy, groupBy } from "@/lib/util/collections";
import { dependencySchema, type CallGraph } from "./call-graph";

const positionSchema = z.object({ x: z.number(), y: z.number() });
type Position = z.infer<typeof positionSchema>;
const sizeSchema = z.object({ width: z.number(), height: z.number() });

const nodeSchema = positionSchema.extend({
  name: z.string(),
  label: z.string().describe("The name without a prefix or suffix that most services share"),
  external: dependencySchema.shape.external,
});
export type MapNode = z.infer<typeof nodeSchema>;

const edgeSchema = dependencySchema.extend({ points: z.array(positionSchema) });
export type MapEdge = z.infer<typeof edgeSchema>;

export const serviceMapSchema = sizeSchema.extend({
  node: sizeSchema.describe("The size of every node, in pixels"),
  nodes: z.array(nodeSchema).describe("Callers lie above their callees; x and y are a node's centre"),
  edges: z.array(edgeSchema),
  sampled: z.number().describe("How many requests were sampled"),
  leftOut: z.number().describe("How many of the least used edges are not drawn"),
});
export type ServiceMap = z.infer<typeof serviceMapSchema>;

const NODE_SIZE_PX = { width: 116, height: 36 };
const MAX_EDGES = 80;
const MANY_EDGES = 20;
/** A prefix or suffix is dropped only if at least this many names have it. */
const MIN_NAMES_WITH_AFFIX = 4;

const roundPosition = ({ x = 0, y = 0 }: Partial<Position>): Position => ({ x: Math.round(x), y: Math.round(y) });

/** Drops a first or last word that most names have, such as `-service`, unless two labels would then be equal. */
function labelsOf(names: string[]): string[] {
  return [/^[^-_.]+[-_.]/, /[-_.][^-_.]+$/].reduce((labels, affix) => {
    const groups = groupBy(labels, (label) => affix.exec(label)?.[0]);
    const [, alike = []] = maxBy(groups, ([, members]) => members.length) ?? [];
    const cut = labels.map((label) => (alike.includes(label) ? label.replace(affix, "") : label));
    const common = alike.length >= Math.max(MIN_NAMES_WITH_AFFIX, labels.length * 0.6);
    return common && new Set(cut).size === labels.length ? cut : labels;
  }, names);
}

export function layOutMap({ calls, sampled }: CallGraph): ServiceMap {
  const edges = calls.filter(({ caller, callee }) => caller !== callee);
  const drawn = edges.slice(0, MAX_EDGES).sort((a, b) => (a.caller + a.callee).localeCompare(b.caller + b.callee));
  const names = [...new Set(drawn.flatMap(({ caller, callee }) => [caller, callee]))];
  // The keys are numbered because dagre keeps nodes in plain objects, and a service may be named `constructor`.
  const keyOf = (name: string): string => `n${names.indexOf(name)}`;
  // A map with many edges needs more height to keep them apart, and less width to fit the page.
  const spacing = drawn.length > MANY_EDGES ? { ranksep: 56, edgesep: 4 } : { ranksep: 26 };
  const graph = new dagre.graphlib.Graph().setGraph({ nodesep: 14, ...spacing, marginx: 2, marginy: 2 });
  for (const name of names) graph.setNode(keyOf(name), { ...NODE_SIZE_PX });
  for (const { caller, callee } of drawn) graph.setEdge(keyOf(caller), keyOf(callee), {});
  if (names.length) dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const isExternal = (name: string): boolean => drawn.some(({ callee, external }) => callee === name && external);
  const labels = labelsOf(names);
  // dagre's width does not include the bends of the edges.
  const bends = graph.edges().flatMap((edge) => graph.edge(edge).points.map(({ x }: Position) => Math.ceil(x) + 2));
  return {
    width: Math.max(width, ...bends),
    height,
    node: NODE_SIZE_PX,
    nodes: names.map((name, i) => ({
      name,
      label: labels[i]!,
      external: isExternal(name),
      ...roundPosition(graph.node(keyOf(name))),
    })),
    edges: drawn.map((call) => ({
      ...call,
      points: graph.edge(keyOf(call.caller), keyOf(call.callee)).points.map(roundPosition),
    })),
    sampled,
    leftOut: edges.length - drawn.length,
  };
}
