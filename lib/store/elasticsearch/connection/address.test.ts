import { expect, test } from "vitest";
import { configOf } from "@/lib/config/config";
import { addressOf } from "./address";
import { ClusterClient } from "./client";

test.each([
  ["eu.example.com$abc$def", "https://abc.eu.example.com/"],
  ["eu.example.com:9243$abc$def", "https://abc.eu.example.com:9243/"],
  ["eu.example.com:9243$abc:9200$def", "https://abc.eu.example.com:9200/"],
])("a Cloud ID of %s leads to %s", (decoded, url) => {
  expect(addressOf(configOf({ esCloudId: `my:logs:${btoa(decoded)}` })).urls.map(String)).toEqual([url]);
});

test("a damaged Cloud ID or a missing CA file is a mistake in the settings", () => {
  expect(() => addressOf(configOf({ esCloudId: "logs:nonsense" }))).toThrow("is not a Cloud ID");
  expect(() => addressOf(configOf({ es: "https://localhost", esCa: "/no/such.pem" }))).toThrow(
    "/no/such.pem cannot be read",
  );
});

test("an encoded API key is sent as it is, and takes precedence over a user", () => {
  const client = new ClusterClient(configOf({ es: "http://ann:pw@localhost", esApiKey: "aWQ6a2V5" }));
  expect(client.connectionPool.connections[0].headers.authorization).toBe("ApiKey aWQ6a2V5");
});
