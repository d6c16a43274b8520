import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { tempFolder } from "@/testing/temp.mjs";
import { FileState } from "./file-state";
import { Collection } from "./state";

/** Two notes, of which the file of “bad” holds this text. */
async function notesWith(text) {
  const folder = tempFolder();
  const notes = new Collection(new FileState(folder), "note", z.object({ name: z.string() }));
  await notes.put("bad", { name: "Bad" });
  const path = join(folder, "note", readdirSync(join(folder, "note"))[0]);
  writeFileSync(path, text);
  await notes.put("good", { name: "Good" });
  return { notes, path };
}

test.each([
  ['{"format":1,"id":"bad","val', ".json is not valid JSON"],
  ["", ".json is not valid JSON"],
  ["null", ".json has no format or id"],
  ['{"name":"Bad"}', ".json has no format or id"],
  ['{"format":1,"id":"bad","value":{"name":7}}', "“bad” is damaged at name"],
])("a list leaves out a file that holds %j, says so, and keeps the file", async (text, reason) => {
  const { notes, path } = await notesWith(text);
  const warnings = [];
  expect(await notes.list({ warn: (warning) => warnings.push(warning) })).toEqual([{ name: "Good" }]);
  expect(warnings).toEqual([{ code: "damaged_item", message: expect.stringContaining(reason) }]);

  for (const read of [() => notes.list(), () => notes.get("bad"), () => notes.update("bad", (note) => note)])
    await expect(read()).rejects.toMatchObject({ code: "bad_state", message: expect.stringContaining(reason) });
  expect(readFileSync(path, "utf8")).toBe(text);
  expect([await notes.delete("bad"), await notes.list()]).toEqual([true, [{ name: "Good" }]]);
});

test("a newer format is refused, and not taken for damage", async () => {
  const { notes } = await notesWith('{"format":2,"id":"bad"}');
  await expect(notes.list({ warn() {} })).rejects.toMatchObject({ code: "newer_format" });
});
