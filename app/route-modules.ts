type Exports = Record<string, unknown>;

/** Every route file's exports, under its URL path. */
export async function loadRouteModules(): Promise<Map<string, Exports>> {
  const files = Object.entries(import.meta.glob<Exports>("./**/route.ts"));
  return new Map(
    await Promise.all(files.map(async ([file, load]) => [file.slice(1, -"/route.ts".length), await load()] as const)),
  );
}
