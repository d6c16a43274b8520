import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { loadConfig, SETTING_KEYS } from "./config";

const fileWith = (text) => join(tempFolder({ "spoor.yaml": text }), "spoor.yaml");

test("flags override variables, which override the file", () => {
  const config = fileWith("port: 1\nhost: file\ntz: Asia/Tokyo");
  expect(loadConfig({ config, port: "3" }, { SPOOR_PORT: "2", SPOOR_HOST: "variable" })).toMatchObject({
    port: 3,
    host: "variable",
    tz: "Asia/Tokyo",
  });
});

test("ELASTICSEARCH_URL is honoured, below SPOOR_ES", () => {
  expect(loadConfig({}, { ELASTICSEARCH_URL: "http://a:9200" }).es).toEqual(["http://a:9200"]);
  expect(loadConfig({}, { ELASTICSEARCH_URL: "http://a:9200", SPOOR_ES: "http://b:9200" }).es).toEqual([
    "http://b:9200",
  ]);
});

test.each([
  [{ port: "http" }, {}, /^--port: use a whole number/],
  [{}, { SPOOR_TZ: "Mars/Base" }, /^SPOOR_TZ: use a zone such as/],
  [{ es: "localhost:9200" }, {}, /^--es: use a URL/],
  [{}, { SPOOR_READ_TOKENS: "short" }, /^SPOOR_READ_TOKENS: use NAME:SECRET/],
  [{ config: tempFolder() }, {}, /is a folder/],
  [
    { config: fileWith("webhooks: [{ name: a, url: 'http://a', headers: { authorization: Bearer … } }]") },
    {},
    /^webhooks.0.headers in .*: use names and values that HTTP allows/,
  ],
  [{ config: fileWith("dataDri: /x") }, {}, /^dataDri in .* is not a setting\. Did you mean dataDir\?/],
  [{ config: fileWith("queryTimeout: 30") }, {}, /^queryTimeout in .*: use a number and a unit/],
  [{ config: fileWith("port: 1\n  tz: [") }, {}, /spoor\.yaml, line \d/],
  [{ config: fileWith("- port") }, {}, /must hold keys and values/],
  [{ config: "/no/such.yaml" }, {}, /no configuration file at \/no\/such\.yaml/],
])("a mistake names the key and the fix: %j %j", (flags, env, message) => {
  expect(() => loadConfig(flags, env)).toThrow(message);
});

test("the manual names every setting", () => {
  const manual = readFileSync(new URL("../../docs/configuration.md", import.meta.url), "utf8");
  expect(SETTING_KEYS.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});
