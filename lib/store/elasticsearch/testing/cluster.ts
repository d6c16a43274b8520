import { randomBytes } from "node:crypto";
import { afterAll } from "vitest";
import { configOf } from "@/lib/config/config";
import { openClusterStore } from "../open";
import { deleteUnder, ES_URL } from "./requests";

/** Gives a maker of index prefixes that nobody else uses. All under them is deleted after the calling file's tests. */
export function usePrefixes() {
  const stem = `test${randomBytes(4).toString("hex")}`;
  afterAll(() => deleteUnder(stem));
  let count = 0;
  return () => `${stem}${String.fromCharCode(97 + Math.floor(count / 26), 97 + (count++ % 26))}`;
}

export const configFor = (prefix, settings = {}) =>
  configOf({ es: ES_URL, tz: "UTC", indexPrefix: prefix, index: `${prefix}-*`, ...settings });

/** A store on the indices under this prefix. */
export const openStore = (prefix, { writable = false, ...settings } = {}) =>
  openClusterStore(configFor(prefix, settings), { writable });
