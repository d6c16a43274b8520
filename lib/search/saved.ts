import { hash } from "node:crypto";
import { z } from "zod";
import { Collection, type StateStore, type WarningSink } from "@/lib/state/state";
import { Problem } from "@/lib/util/problem";

const MAX_URL_LENGTH = 12_000;

export const searchToSaveSchema = z.object({
  name: z.string().trim().min(1, "give the search a name").max(120),
  params: z.string().max(MAX_URL_LENGTH).describe("The query string of /search, without its question mark"),
});

export const savedSearchSchema = searchToSaveSchema.extend({
  id: z.string(),
  savedAt: z.string(),
  savedBy: z.string().optional(),
});
export type SavedSearch = z.infer<typeof savedSearchSchema>;

export const linkSchema = z.object({
  // Browsers read a backslash as a slash and drop tabs, so a path with either could lead to another host.
  path: z
    .string()
    .max(MAX_URL_LENGTH)
    .regex(/^(?![^?]*(?:\/\/|\\))\/[!-~]*$/, "use a URL-encoded path within Spoor, such as /search?q=level:error"),
});

const searchesIn = (state: StateStore) => new Collection(state, "search", savedSearchSchema);
const linksIn = (state: StateStore) => new Collection(state, "link", linkSchema);
const shortHash = (text: string): string => hash("sha256", text, "base64url").replace(/[-_]/g, "").slice(0, 11);

export async function listSearches(state: StateStore, warned?: WarningSink): Promise<SavedSearch[]> {
  return (await searchesIn(state).list(warned)).sort((a, b) => a.name.localeCompare(b.name, "en"));
}

/** Replaces a search of the same name. */
export async function saveSearch(
  state: StateStore,
  { name, params }: z.infer<typeof searchToSaveSchema>,
  savedBy?: string,
): Promise<SavedSearch> {
  const saved = { id: shortHash(name.toLowerCase()), name, params, savedAt: new Date().toISOString(), savedBy };
  await searchesIn(state).put(saved.id, saved);
  return saved;
}

export async function deleteSearch(state: StateStore, id: string): Promise<void> {
  if (!(await searchesIn(state).delete(id))) throw new Problem("not_found", "This search is not saved here.", 404);
}

/** A path always gets the same code, so sharing a view again stores nothing new. */
export async function createShortLink(state: StateStore, path: string): Promise<string> {
  const code = shortHash(path);
  await linksIn(state).put(code, { path });
  return code;
}

export async function resolveShortLink(state: StateStore, code: string): Promise<string> {
  const link = await linksIn(state).get(code);
  if (link) return link.path;
  throw new Problem("not_found", "This short link is not known here. It may be from another Spoor.", 404);
}
