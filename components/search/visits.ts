const MAX_VISITS = 20;

/** The latest showing of each search, by which its loaded pages are cached. */
const visits = new Map<string, number>();
let count = 0;
/** Back or Forward was the last thing that the user did. */
let returned = false;
let place = { run: NaN, scrollTop: 0 };

if (typeof window !== "undefined") {
  addEventListener("popstate", () => (returned = true));
  for (const action of ["pointerdown", "keydown"]) addEventListener(action, () => (returned = false), true);
}

/** Back returns to the lines that were on screen. Any other way to a search runs it anew. */
export function visitOf(search: string): number {
  const visit = (returned && visits.get(search)) || ++count;
  visits.delete(search);
  visits.set(search, visit);
  if (visits.size > MAX_VISITS) visits.delete(visits.keys().next().value!);
  return visit;
}

export function rememberPlace(run: number, scrollTop: number): void {
  place = { run, scrollTop };
}

/** How far down the user was in this run of a search. */
export const placeIn = (run: number | undefined): number => (run === place.run ? place.scrollTop : 0);
