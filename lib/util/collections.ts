/** `Map.groupBy`, which Node 20 lacks. Items whose key is undefined are left out. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key | undefined): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined) continue;
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The groups of `groupBy` without their keys, in the order of their first items. */
export function groupsOf<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  return [...groupBy(items, keyOf).values()];
}

/** The first item with each key, in the items' order. Items whose key is undefined are left out. */
export function uniqueBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[] {
  return groupsOf(items, keyOf).map(([first]) => first!);
}

export function sumOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += amountOf(item);
  return sum;
}

/** The item with the highest score, and the first such in a tie. An item that scores minus infinity is never chosen. */
export function maxBy<Item>(items: Iterable<Item>, scoreOf: (item: Item) => number): Item | undefined {
  let [chosen, top] = [undefined as Item | undefined, -Infinity];
  for (const item of items) {
    const score = scoreOf(item);
    if (score > top) [chosen, top] = [item, score];
  }
  return chosen;
}

export function listOf<T>(value: T | T[] | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

/** The object without its undefined values, or undefined when no value is left. */
export function compact<T extends object>(object: T): T | undefined {
  let kept: Partial<T> | undefined;
  for (const key in object) if (object[key] !== undefined) (kept ??= {} as Partial<T>)[key] = object[key];
  return kept as T | undefined;
}

/** The nodes of some trees, each before its children. It does not recurse, so any depth fits. */
export function depthFirst<Node>(roots: Node[], childrenOf: (node: Node) => Node[]): Node[] {
  const ordered: Node[] = [];
  const stack = roots.toReversed();
  for (let node = stack.pop(); node; node = stack.pop()) {
    ordered.push(node);
    for (const child of childrenOf(node).toReversed()) stack.push(child);
  }
  return ordered;
}

/** Union-find: `join` merges the sets of two names, and `find` gives the name that represents a set. */
export class UnionFind {
  private readonly parents = new Map<string, string>();

  find(name: string): string {
    let root = name;
    while (this.parents.has(root)) root = this.parents.get(root)!;
    if (root !== name) this.parents.set(name, root);
    return root;
  }

  join(a: string, b: string): void {
    const [rootA, rootB] = [this.find(a), this.find(b)];
    if (rootA !== rootB) this.parents.set(rootB, rootA);
  }
}
