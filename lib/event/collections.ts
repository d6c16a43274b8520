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

export function sumOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += amountOf(item);
  return sum;
}

/** The first of the items with the highest score. One that scores minus infinity is never chosen. */
export function best<Item>(items: Iterable<Item>, scoreOf: (item: Item) => number): Item | undefined {
  let [chosen, top] = [undefined as Item | undefined, -Infinity];
  for (const item of items) {
    const score = scoreOf(item);
    if (score > top) [chosen, top] = [item, score];
  }
  return chosen;
}

export function median(values: number[]): number | undefined {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Sets of names that merge. */
export class Unions {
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
