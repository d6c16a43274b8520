const MAX_SEARCHES = 20;

/** The latest showing of each search, by which its loaded pages are cached. */
const cacheKeys = new Map<string, number>();
let lastKey = 0;
/** Back or Forward was the last thing that the user did. */
let cameFromHistory = false;
let lastScroll = { run: NaN, scrollTop: 0 };

if (typeof window !== "undefined") {
  addEventListener("popstate", () => (cameFromHistory = true));
  for (const action of ["pointerdown", "keydown"]) addEventListener(action, () => (cameFromHistory = false), true);
}

/** Back returns to the lines that were on screen. Any other way to a search runs it anew. */
export function cacheKeyFor(search: string): number {
  const visit = (cameFromHistory && cacheKeys.get(search)) || ++lastKey;
  cacheKeys.delete(search);
  cacheKeys.set(search, visit);
  if (cacheKeys.size > MAX_SEARCHES) cacheKeys.delete(cacheKeys.keys().next().value!);
  return visit;
}

export function rememberScroll(run: number, scrollTop: number): void {
  lastScroll = { run, scrollTop };
}

/** How far down the user was in this run of a search. */
export const scrollTopOf = (run: number | undefined): number => (run === lastScroll.run ? lastScroll.scrollTop : 0);
