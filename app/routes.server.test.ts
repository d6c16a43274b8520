import { readFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { afterAll, beforeAll, expect, test } from "vitest";
import { auditOf } from "@/lib/auth/testing/audit";
import { runSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";

/** All that works with no login. Adding to these lists is a decision about security. */
const OPEN_ROUTES = [
  "GET /api/health",
  "GET /api/live",
  "GET /api/login/oidc",
  "GET /api/login/oidc/callback",
  "GET /api/ready",
  "GET /api/snapshots/[token]",
  "POST /api/login",
];
const OPEN_PAGES = ["/login", "/s/[token]"];
/** All that a viewer may send other than GET. */
const VIEWERS_POSTS = ["POST /api/links", "POST /api/logout"];

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const MAY = { viewer: ["viewer", "reader", "editor"], editor: ["editor"], ingest: ["shipper", "editor"] };
const [READ, INGEST] = ["read-0123456789abcdef", "send-0123456789abcdef"];
const SECRET_TEXT = "only-for-the-team";
const LINES = ["request-1", "request-2"].map((requestId) => {
  const stack = `TypeError: ${SECRET_TEXT}\n    at pay (/app/pay.js:1:1)`;
  const url = `/${SECRET_TEXT}`;
  return JSON.stringify({
    timestamp: "2026-03-04T10:00:00Z",
    level: "error",
    service: "shop",
    requestId,
    method: "GET",
    url,
    status: 500,
    duration: 5,
    message: SECRET_TEXT,
    stack,
  });
});

const filesNamed = (name) => globSync(`**/${name}.{ts,tsx,js,jsx}`, { cwd: import.meta.dirname }).sort();
const pathOf = (file) =>
  `/${file
    .replace(/\/?\w+\.\w+$/, "")
    .replace(/\(.*?\)\//g, "")
    .replaceAll("%5F", "_")}`;

let spoor, routes, callers, values;
const call = (who, method, path, body, headers) =>
  fetch(spoor.url + path, {
    method,
    body: body && JSON.stringify(body),
    headers: { ...callers[who], ...headers },
    redirect: "manual",
  });
const filled = (path) => path.replace(/\[+\.*(\w+)\]+/g, (_, name) => values[name] ?? "x");

async function logIn(password) {
  const response = await fetch(`${spoor.url}/api/login`, { method: "POST", body: JSON.stringify({ password }) });
  return { cookie: response.headers.get("set-cookie")?.split(";")[0] };
}

beforeAll(async () => {
  const hashed = await runSpoor(["hash-password"], { input: "for editors\n" });
  const env = {
    SPOOR_PASSWORD: hashed.stdout.trim(),
    SPOOR_VIEWER_PASSWORD: "for viewers",
    SPOOR_READ_TOKENS: `reader:${READ}`,
    SPOOR_INGEST_TOKENS: `shipper:${INGEST}`,
  };
  spoor = await startSpoor([tempFolder({ "shop.log": LINES.join("\n") })], { env });
  callers = {
    nobody: {},
    viewer: await logIn("for viewers"),
    editor: await logIn("for editors"),
    reader: { authorization: `Bearer ${READ}` },
    shipper: { authorization: `Bearer ${INGEST}` },
  };
  const { groups } = await (await call("reader", "GET", "/api/errors")).json();
  values = { id: "request-1", name: "shop", hash: groups[0].hash };
  routes = [];
  for (const file of filesNamed("route")) {
    const exported = await import(join(import.meta.dirname, file));
    for (const method of METHODS.filter((name) => name in exported)) {
      routes.push({ method, path: pathOf(file), name: `${method} ${pathOf(file)}`, need: exported[method].spec?.need });
    }
  }
});
afterAll(() => spoor.stop());

const namesOf = (fits) =>
  routes
    .filter(fits)
    .map(({ name }) => name)
    .sort();

test("every route says what it needs, and only the listed ones need little", () => {
  expect(namesOf(({ need }) => !need)).toEqual([]);
  expect(namesOf(({ need }) => need === "anyone")).toEqual(OPEN_ROUTES);
  expect(namesOf(({ need, method }) => need === "viewer" && method !== "GET")).toEqual(VIEWERS_POSTS);
});

test("nothing else takes requests: server actions and generated images would bypass the routes", () => {
  const sources = globSync("{app,components,lib}/**/*.{ts,tsx}", {
    cwd: join(import.meta.dirname, ".."),
    absolute: true,
  });
  expect(sources.filter((file) => /^\s*["']use server["']/m.test(readFileSync(file, "utf8")))).toEqual([]);
  expect(filesNamed("{opengraph-image,twitter-image,sitemap}")).toEqual([]);
});

test("every route admits exactly those who have what it needs", async () => {
  const wrong = [];
  for (const { method, path, name, need } of routes.filter((route) => route.need !== "anyone")) {
    for (const who of Object.keys(callers)) {
      if (path === "/api/logout" && callers[who].cookie) continue;
      const response = await call(who, method, filled(path));
      await response.body?.cancel();
      const refusal = [401, 403].includes(response.status) ? response.status : undefined;
      const expected = who === "nobody" ? 401 : MAY[need].includes(who) ? undefined : 403;
      if (refusal !== expected || response.status === 500)
        wrong.push(`${name} answered ${who} with ${response.status}`);
    }
  }
  expect(wrong).toEqual([]);
});

test("every page sends nobody to the login with its link, and shows no logs to a shipper", async () => {
  const html = { accept: "text/html", "user-agent": "Slackbot" };
  for (const page of filesNamed("page").map(pathOf)) {
    const link = `${filled(page)}?q=a%20b`;
    const response = await call("nobody", "GET", link, undefined, html);
    const expected = OPEN_PAGES.includes(page) ? null : `/login?${new URLSearchParams({ next: link })}`;
    expect(response.headers.get("location"), page).toBe(expected);
    expect(await response.text(), page).not.toContain(SECRET_TEXT);
    expect(await (await call("shipper", "GET", link, undefined, html)).text(), page).not.toContain(SECRET_TEXT);
  }
  expect(await (await call("viewer", "GET", filled("/errors/[hash]"), undefined, html)).text()).toContain(SECRET_TEXT);
});

test("the icons, the manifest and robots.txt need no login, and the pages link to them", async () => {
  const fetched = async (path) => {
    const response = await call("nobody", "GET", path);
    expect(response.status, path).toBe(200);
    return response;
  };
  const page = await (await fetched("/login")).text();
  const linked = (rel) => fetched(new RegExp(`<link rel="${rel}" href="([^"]+)"`).exec(page)[1]);
  expect((await linked("icon")).headers.get("content-type")).toBe("image/svg+xml");
  expect((await linked("apple-touch-icon")).headers.get("content-type")).toBe("image/png");
  const { name, icons } = await (await linked("manifest")).json();
  expect([name, icons.length]).toEqual(["Spoor", 3]);
  for (const { src, type } of icons) expect((await fetched(src)).headers.get("content-type")).toBe(type);
  expect(await (await fetched("/robots.txt")).text()).toContain("User-agent: *\nDisallow: /\n");
});

test("a page's scripts run only with that answer's nonce", async () => {
  const pages = await Promise.all([1, 2].map(() => call("nobody", "GET", "/login")));
  const nonces = pages.map(
    ({ headers }) => /script-src 'nonce-([^']+)' 'strict-dynamic';/.exec(headers.get("content-security-policy"))[1],
  );
  expect(nonces[0]).not.toBe(nonces[1]);
  const scripts = (await pages[0].text()).match(/<script[^>]*>/g);
  expect(scripts.filter((tag) => !tag.includes(`nonce="${nonces[0]}"`))).toEqual([]);
});

test("a snapshot's link opens that snapshot and nothing else", async () => {
  const { token } = (await (await call("editor", "POST", "/api/snapshots", { traceId: "request-1" })).json()).snapshot;
  const text = await (await call("nobody", "GET", `/api/snapshots/${token}`)).text();
  expect(text).toContain("request-1");
  expect(text).not.toContain("request-2");
  const shown = await call("nobody", "GET", `/s/${token}`);
  expect([shown.status, shown.headers.get("set-cookie")]).toEqual([200, null]);
  const asToken = await call("nobody", "GET", `/api/traces/request-1?token=${token}`, undefined, {
    authorization: `Bearer ${token}`,
  });
  expect(asToken.status).toBe(401);
  await call("editor", "DELETE", `/api/snapshots/${token}`);
  expect((await call("nobody", "GET", `/api/snapshots/${token}`)).ok).toBe(false);
  expect(JSON.stringify(auditOf(spoor))).not.toContain(token);
});

test("logins, exports, shares and changes are audited, refused ones too", async () => {
  const before = auditOf(spoor).length;
  const triage = filled("/api/errors/[hash]/triage");
  await logIn("a wrong guess");
  await (await call("reader", "GET", "/api/export?q=level:error")).text();
  await call("editor", "POST", "/api/snapshots", { traceId: "request-2" });
  await call("viewer", "PUT", triage, { state: "ignored" });
  await call("editor", "PUT", triage, { state: "resolved" });
  expect(auditOf(spoor).slice(before)).toMatchObject([
    { action: "login", outcome: "refused", address: "127.0.0.1" },
    { action: "export", outcome: "done", user: "token reader", details: { subject: { q: "level:error" } } },
    { action: "share a snapshot", user: "editor", details: { subject: { traceId: "request-2" } } },
    { action: "change", outcome: "refused", user: "viewer" },
    {
      action: "change",
      outcome: "done",
      details: { route: "PUT /api/errors/{hash}/triage", subject: { state: "resolved" } },
    },
  ]);
  expect(JSON.stringify(auditOf(spoor))).not.toMatch(/a wrong guess|for editors/);
});

test("a shipper is asked for Basic credentials, and its token opens Elasticsearch's own paths", async () => {
  const asked = await call("nobody", "POST", "/_bulk");
  expect([asked.status, asked.headers.get("www-authenticate")]).toEqual([401, 'Basic realm="Spoor", Bearer']);
  const headers = { authorization: `Basic ${btoa(`shipper:${INGEST}`)}` };
  const body = '{"index":{}}\n{"message":"shipped"}\n';
  expect(await spoor.get("/_bulk", {}, { method: "POST", headers, body })).toMatchObject({ errors: false });
});

test("spoor ingest hands its lines to a server that has a login", async () => {
  const file = join(tempFolder({ "more.log": "2026-03-04 10:00:01 INFO handed over\n" }), "more.log");
  expect(await runSpoor(["ingest", file], { dataDir: spoor.dataDir })).toMatchObject({ code: 0 });
  expect(await spoor.get("/api/search", { q: "handed" }, { headers: callers.reader })).toMatchObject({ total: 1 });
});

test("with no login, Spoor stays on loopback and answers only its own name and pages", async () => {
  const refused = await runSpoor(["--host", "0.0.0.0"]);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("--allow-anonymous") });
  const local = await startSpoor([tempFolder({ "a.log": "hello" })]);
  const status = (headers) =>
    new Promise((resolve) =>
      get(`${local.url}/api/search`, { headers }, (answer) => resolve(answer.resume().statusCode)),
    );
  const statuses = await Promise.all([{}, { host: "rebound.example" }, { origin: "http://other.example" }].map(status));
  await local.stop();
  expect(statuses).toEqual([200, 403, 403]);
});
