import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { configOf } from "@/lib/config/config";
import { FileState } from "@/lib/state/file-state";
import { deleteRule, listRules, muteRule, saveRule } from "./rules";
import { ruleDraftSchema } from "./schema";

const config = configOf({});
const draft = (threshold) => ruleDraftSchema.parse({ name: "Errors", kind: "count", threshold });

test("a rule that is changed and muted at once keeps both", async () => {
  const state = new FileState(tempFolder());
  const { id } = await saveRule(state, config, draft(1));
  await Promise.all([saveRule(state, config, draft(2), id), muteRule(state, id, 5000)]);
  expect(await listRules(state)).toMatchObject([{ id, threshold: 2, mutedUntil: 5000 }]);
});

test("a rule that is deleted while it is being muted stays deleted", async () => {
  const state = new FileState(tempFolder());
  const { id } = await saveRule(state, config, draft(1));
  await Promise.all([muteRule(state, id, 5000), deleteRule(state, id)]);
  expect(await listRules(state)).toEqual([]);
  await expect(muteRule(state, id)).rejects.toMatchObject({ status: 404 });
});
