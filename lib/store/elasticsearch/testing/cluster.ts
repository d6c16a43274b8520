import { randomBytes } from "node:crypto";
import { afterAll } from "vitest";
import { configOf } from "@/lib/config/config";
import { deleteUnder, ES_URL } from "@/testing/cluster.mjs";
import { openClusterStore } from "../open";

/** Returns a function that makes unique index prefixes. Their indices are deleted after the calling file's tests. */
export function usePrefixes() {
  const filePrefix = `test${randomBytes(4).toString("hex")}`;
  afterAll(() => deleteUnder(filePrefix));
  let count = 0;
  return () => `${filePrefix}${String.fromCharCode(97 + Math.floor(count / 26), 97 + (count++ % 26))}`;
}

export const configFor = (prefix, settings = {}) =>
  configOf({ es: ES_URL, tz: "UTC", indexPrefix: prefix, index: `${prefix}-*`, ...settings });

/** Opens a store on the indices whose names begin with this prefix. */
export const openStore = (prefix, { writable = false, ...settings } = {}) =>
  openClusterStore(configFor(prefix, settings), { writable });
