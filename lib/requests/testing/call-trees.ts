import fc from "fast-check";
import { eventsOf } from "@/lib/store/testing/stores";

const EPOCH = Date.UTC(2030, 2, 4, 12);
const iso = (time) => new Date(time).toISOString();
const json = JSON.stringify;

/** How each kind of service writes the lines of one request that it handled. */
const WRITERS = {
  nginx({ id, path, start, end, status, seq, calls: [call] }) {
    const [, day, month, year, clock] = new Date(end).toUTCString().split(" ");
    const seconds = (ms) => (ms / 1000).toFixed(3);
    const upstream = `10.0.0.9:${call.port}|${seconds(end - start)}|${seconds(call.end - call.start)}|0.000`;
    const request = `${status}|${status}|-|9|-|-|-|GET ${path} HTTP/1.1|curl|-`;
    return [
      `${day}/${month}/${year}:${clock} +0000|gw|10.0.0.1|${upstream}|${request}|^_^|http|GET|${id}|${seq ?? "-"}|^_^|-|-|-`,
    ];
  },
  tomcat({ id, path, start, end, status, seq, port }) {
    const when = iso(end).slice(0, 19).replace("T", " ");
    const first = `${when}|10.0.0.9|10.0.0.1|${port}|GET|${status}|${(end - start) * 1000}|9|${start}|${end}`;
    return [`${first}|^_^|${id}|${seq ?? "-"}|^_^|-|GET ${path} HTTP/1.1|-|curl`];
  },
  bunyan({ id, service, path, start, end, status, calls }) {
    const line = (time, event, more) =>
      json({
        name: service,
        pid: 7,
        level: 30,
        v: 0,
        scope: "visit",
        time: iso(time),
        event,
        req_id: id,
        d: { url: path },
        msg: event,
        ...more,
      });
    return [
      line(start, "client-req"),
      ...calls.flatMap((call) => {
        const service_req = { host: `10.0.0.9:${call.port}`, path: call.path };
        const service_res = { http_code: call.status, tm: call.end - call.start };
        return [
          line(call.start, "service-start", { service_req }),
          line(call.end, "service-end", { service_req, service_res }),
        ];
      }),
      line(end, "client-res", { tm: end - start, extra: `method=GET http_code=${status}` }),
    ];
  },
  winston: ({ id, service, path, start, end, status }) => [
    json({
      timestamp: iso(end),
      level: "info",
      service,
      message: "done",
      requestId: id,
      method: "GET",
      url: path,
      status,
      durationMs: end - start,
    }),
  ],
  egg({ id, path, start, end, status }) {
    const line = (time, text) => `[${iso(time).slice(0, 23).replace("T", " ")}][7][${id}][-] ${text}`;
    return [line(start, `--> GET ${path}`), line(end, `<-- GET ${path} ${status} ${end - start}ms`)];
  },
};

const service = (calls) =>
  fc.record({
    style: fc.constantFrom("tomcat", "bunyan", "winston", "egg"),
    workMs: fc.integer({ min: 8, max: 120 }),
    together: fc.boolean(),
    twice: fc.constantFrom(false, false, false, true),
    calls,
  });
const below = (depth) =>
  depth
    ? fc.array(service(below(depth - 1)), { minLength: Number(depth === 2), maxLength: depth + 1 })
    : fc.constant([]);

/** A proxy in front of a tree of services, each with its own log format. */
export const systems = fc.record({
  top: service(below(2)),
  sequenced: fc.boolean(),
  seed: fc.integer({ min: 1, max: 1e9 }),
});

function named(node, name, ports) {
  const port = 9000 + ports.push(name);
  return {
    ...node,
    service: name,
    port,
    calls: node.calls.map((call, index) => named(call, `${name}${index}`, ports)),
  };
}

/** Runs requests through a system. `skew` moves the clocks of services, by name. Gives each one's lines and true hops. */
export function runRequests({ top, sequenced, seed }, count, skew = {}) {
  let state = seed;
  const random = (max) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * max);
  const root = named(top, "s", []);

  function handle(node, id, path, start, seq, parent, hops) {
    const hop = { ...node, id, path, start, seq, parent, status: 200, calls: [] };
    hops.push(hop);
    let [next, end] = [start + 4 + random(4), start];
    // As the routes of a real service do, requests differ in which callees they use.
    for (const callee of node.calls.filter(() => random(4) > 0).flatMap((one) => (one.twice ? [one, one] : one))) {
      const calledSeq = sequenced ? seq + hop.calls.length + 1 : undefined;
      const called = handle(
        callee,
        id,
        `/${callee.service}x/${random(99)}`,
        next + 1 + random(2),
        calledSeq,
        node.service,
        hops,
      );
      hop.calls.push({ ...called, start: next, end: called.end + 1 });
      end = Math.max(end, called.end + 1);
      if (!node.together) next = end + 1;
    }
    hop.end = end + 2 + random(node.workMs * 2);
    return hop;
  }

  return Array.from({ length: count }, (_, index) => {
    const [id, start, seq] = [
      `request-${seed}-${index}`,
      EPOCH + index * 1000 + random(1000),
      sequenced ? 0 : undefined,
    ];
    const hops = [];
    const first = handle(root, id, "/api/things", start + 2, seq, "edge", hops);
    const call = { port: root.port, start: start + 1, end: first.end + 1 };
    hops.unshift({
      ...first,
      service: "edge",
      style: "nginx",
      parent: undefined,
      start,
      end: first.end + 1,
      calls: [call],
    });
    const events = hops.flatMap((hop) => {
      const moved = (span) => ({
        ...span,
        start: span.start + (skew[hop.service] ?? 0),
        end: span.end + (skew[hop.service] ?? 0),
      });
      const lines = WRITERS[hop.style]({ ...moved(hop), calls: hop.calls.map(moved) });
      return eventsOf(`${hop.service}.app.log`, lines.join("\n"));
    });
    return { id, hops, events: events.map((event, sequence) => ({ ...event, sequence })) };
  });
}

/** Each server span as `caller > service`, skipping calls and attempts. */
export function edgesOf(spans) {
  const byId = new Map(spans.map((span) => [span.id, span]));
  const servers = spans.filter(({ kind }) => kind === "server");
  return servers.map((span) => `${byId.get(span.parentId)?.service ?? ""} > ${span.service}`).sort();
}

export const trueEdges = (hops) => hops.map(({ parent = "", service }) => `${parent} > ${service}`).sort();
