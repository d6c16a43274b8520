import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { FileState } from "@/lib/state/file-state";
import { deleteSearch, resolveShortLink, linkSchema, listSearches, saveSearch, createShortLink } from "./saved";

test("saved searches outlast the process, carry a format, and are replaced by name", async () => {
  const folder = tempFolder();
  await saveSearch(new FileState(folder), { name: "Slow", params: "q=a" });
  const { id } = await saveSearch(new FileState(folder), { name: "slow", params: "q=b" }, "ann");
  const state = new FileState(folder);
  expect(await listSearches(state)).toMatchObject([{ id, params: "q=b", savedBy: "ann" }]);
  expect(await state.get("search", id)).toMatchObject({ format: 1 });
  await deleteSearch(state, id);
  await expect(deleteSearch(state, id)).rejects.toMatchObject({ status: 404 });
});

test("a short link leads back to its path", async () => {
  const state = new FileState(tempFolder());
  const code = await createShortLink(state, "/search?q=a");
  expect([await resolveShortLink(state, code), await createShortLink(state, "/search?q=a")]).toEqual([
    "/search?q=a",
    code,
  ]);
  await expect(resolveShortLink(state, "unknown")).rejects.toMatchObject({ status: 404 });
});

test.each([
  "https://other.example",
  "//other.example",
  "/\\other.example",
  "/\t/other.example",
  "/.//other.example",
  "search",
])("%j is not a path within Spoor", (path) => expect(linkSchema.safeParse({ path }).success).toBe(false));
