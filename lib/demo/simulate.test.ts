import { describe, expect, test } from "vitest";
import { valuesOf, isCoreName, ownField } from "@/lib/event/fields";
import { eventsOf } from "@/lib/store/testing/stores";
import { INCIDENT_KINDS } from "./incidents";
import { Shop } from "./shop";
import { simulateFiles } from "./simulate";

const from = Date.UTC(2026, 2, 3, 9);
const to = from + 6 * 60_000;

function read(options) {
  const { files, truth } = simulateFiles({ from, to, ...options });
  const events = Object.entries(files).flatMap(([file, text]) => eventsOf(file, text, { zone: options.zone ?? "UTC" }));
  return { files, truth, events };
}

describe("a shop with no incident", () => {
  const { files, truth, events } = read({ requestsPerSecond: 6, zone: "Asia/Kolkata" });

  test("every event is parsed by a format, with its own time", () => {
    expect(events).toHaveLength(truth.events);
    expect(new Set(events.map(({ format }) => format))).toEqual(
      new Set(
        "nginx-pipe nginx-error bunyan pino tomcat-pipe logback-pipe winston-events egg winston spring-boot".split(" "),
      ),
    );
    expect(events.filter(({ time }) => time < from || time > to + 10_000)).toEqual([]);
  });

  test("the requests in the logs are those that it served", () => {
    const counted = {};
    for (const { service, http } of events.filter(({ kind }) => kind === "request")) {
      counted[service] ??= { requests: 0, errors: 0 };
      counted[service].requests++;
      if (http.status >= 500) counted[service].errors++;
    }
    const { promotions, ...withAccessLog } = truth.services;
    expect(counted).toEqual(withAccessLog);
    expect(counted.edge.errors / counted.edge.requests).toBeLessThan(0.01);
  });

  test("promotions writes ordinary lines: a span for each request and job, and stacks with no id", () => {
    const lines = events.filter(({ service }) => service === "promotions");
    const spansOn = (thread) =>
      new Set(lines.flatMap(({ span }) => (span.thread.includes(thread) && span.spanId) || []));
    const { requests, errors } = truth.services.promotions;
    expect([spansOn("exec").size, spansOn("scheduling").size]).toEqual([requests, 11]);
    expect(lines.filter(({ error }) => error?.stack).map(({ traceId }) => traceId)).toEqual(
      Array(errors).fill(undefined),
    );
    expect(errors).toBeGreaterThan(0);
    expect(lines.length / events.length).toBeLessThan(0.05);
  });

  test("a checkout passes every service, and some requests are retried or abandoned", () => {
    const { checkout, retried, abandoned } = truth.samples;
    const linesOf = ({ id }) => events.filter(({ traceId, otherId }) => traceId === id || otherId === id);
    expect(new Set(linesOf(checkout[0]).map(({ service }) => service)).size).toBe(8);
    expect(linesOf(retried[0]).find(({ service }) => service === "edge").span.attempts).toHaveLength(2);
    expect(linesOf(abandoned[0]).find(({ service }) => service === "edge").http.status).toBe(499);
  });

  test("it writes secrets, and redaction finds them all", () => {
    const secrets = [/fh_[\da-f]{24}/, /@example\.com/, /4111111111111111/];
    const [written, stored] = [Object.values(files).join(""), JSON.stringify(events)];
    expect(secrets.map((secret) => [secret.test(written), secret.test(stored)])).toEqual(
      secrets.map(() => [true, false]),
    );
  });
});

test("a seed gives the same logs however the time is stepped through, and another seed gives others", () => {
  const options = { from, to: from + 60_000, seed: 5 };
  const shop = new Shop(options);
  const stepped = {};
  for (let time = from; time <= options.to; time += 1000) {
    for (const { file, text } of shop.advance(time)) stepped[file] = (stepped[file] ?? "") + text;
  }
  expect(stepped).toEqual(simulateFiles(options).files);
  expect(stepped).not.toEqual(simulateFiles({ ...options, seed: 6 }).files);
});

test.each(INCIDENT_KINDS)("%s fails requests, and its cause is in their lines", (incident) => {
  const { truth, events } = read({ incident });
  const ids = new Set(truth.samples.affected.map(({ id }) => id));
  expect(ids.size).toBe(5);
  expect(Math.min(...truth.samples.affected.map(({ start }) => start))).toBeGreaterThan(truth.incident.from - 1000);
  const lines = events.filter(({ traceId }) => ids.has(traceId));
  for (const { field, value } of truth.incident.causes) {
    const found = lines.flatMap((line) => valuesOf(line, isCoreName(field) ? field : ownField(field)));
    // A silent service wrote no line, so its name must be absent.
    expect(found.includes(value)).toBe(field !== "service");
  }
});
