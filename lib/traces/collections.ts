export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The first of the items with the highest score. One that scores minus infinity is never chosen. */
export function best<T>(items: Iterable<T>, scoreOf: (item: T) => number): T | undefined {
  let [chosen, top] = [undefined as T | undefined, -Infinity];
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
