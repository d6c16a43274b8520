import { expect, test } from "vitest";
import { familiesOf } from "./families";

const resolved = (...names) => ({ indices: names.map((name) => ({ name })), aliases: [], data_streams: [] });
const namesOf = ({ families }) => families.map(({ name }) => name);

test("daily, weekly, monthly and rolled-over indices are one family", () => {
  const all = resolved(
    "app-2026.03.04",
    "app-2026-03-05",
    "app_20260306",
    "app-2026.w10",
    "app-2026.03",
    "app-000012",
    "app-2026.03.04-000001",
    "filebeat-8.19.0-2026.03.04",
    "web2",
  );
  expect(namesOf(familiesOf(all, [], false))).toEqual(["app", "filebeat-8.19.0", "web2"]);
});

test("system indices are read only when they are named", () => {
  const all = resolved(".kibana_1", "metricbeat-8.1.0-2026.03.04", "logs");
  expect(namesOf(familiesOf(all, [], false))).toEqual(["logs"]);
  expect(namesOf(familiesOf(all, [], true))).toHaveLength(3);
  expect(namesOf(familiesOf(all, [{ match: "log*", skip: true }], false))).toEqual([]);
});
