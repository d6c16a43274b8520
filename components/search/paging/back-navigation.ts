// Back and Forward restore a search's loaded pages and scroll position. Any other way to a search runs it again.
const MAX_SEARCHES = 20;

/** For each recent search, the key under which the pages of its latest run are cached. */
const cacheKeys = new Map<string, number>();
let lastKey = 0;
/** Back or Forward was the last thing that the user did. */
let cameFromHistory = false;
let lastScroll = { run: NaN, scrollTop: 0 };

if (typeof window !== "undefined") {
  addEventListener("popstate", () => (cameFromHistory = true));
  for (const action of ["pointerdown", "keydown"]) addEventListener(action, () => (cameFromHistory = false), true);
}

/** The key of the search's last run after Back or Forward, and otherwise a new key. */
export function cacheKeyFor(search: string): number {
  const key = (cameFromHistory && cacheKeys.get(search)) || ++lastKey;
  cacheKeys.delete(search);
  cacheKeys.set(search, key);
  if (cacheKeys.size > MAX_SEARCHES) cacheKeys.delete(cacheKeys.keys().next().value!);
  return key;
}

export function rememberScroll(run: number, scrollTop: number): void {
  lastScroll = { run, scrollTop };
}

/** The scroll position to restore. `run` is the `startedAt` of the search's first page. */
export const scrollTopOf = (run: number | undefined): number => (run === lastScroll.run ? lastScroll.scrollTop : 0);
