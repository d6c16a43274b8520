import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { configOf } from "@/lib/config/config";
import { openAccess } from "./access";
import { PEER_HEADER } from "./request/addresses";
import { safeNextPath } from "./login/next-path";
import { hashPassword } from "./login/password-hash";

const PASSWORD = "correct horse";
const SECRET = "0123456789abcdef";
const PROXY = { proxyUserHeader: "X-User", proxyGroupsHeader: "X-Groups", trustedProxies: ["10.0.0.0/24"] };
const open = async (settings = {}) => openAccess(configOf({ dataDir: tempFolder(), ...settings }), "local-secret");
const headers = (values) => new Headers({ host: "localhost:5680", [PEER_HEADER]: "127.0.0.1", ...values });
afterEach(() => vi.useRealTimers());

describe("settings", () => {
  test.each([
    [{ host: "0.0.0.0" }, /will not serve your logs on 0.0.0.0 with no login[^]*--allow-anonymous/],
    [{ host: "::" }, /with no login/],
    [{ publicUrl: "https://spoor.example.com" }, /with no login/],
    [{ password: PASSWORD, allowAnonymous: true }, /Remove one/],
    [{ password: "short" }, /password in spoor.yaml: use at least 8/],
    [{ password: "scrypt:cut-off" }, /hash-password/],
    [{ oidcIssuer: "https://id.example.com" }, /needs oidcClientId/],
    [{ oidcIssuer: "https://id.example.com", oidcClientId: "a" }, /Say who may come in/],
    [{ oidcIssuer: "http://id.example.com", oidcClientId: "a", editors: ["*"] }, /https/],
    [{ proxyUserHeader: "X-User", editors: ["*"] }, /needs trustedProxies/],
    [{ trustedProxies: ["10.0.0.0/40"] }, /trustedProxies.*use an address or a range/],
    [{ password: PASSWORD, viewers: ["ana"] }, /viewerPassword/],
    [{ readTokens: [`ci:${SECRET}`] }, /protect nothing/],
    [{ password: PASSWORD, readTokens: [`a:${SECRET}`], ingestTokens: [`b:${SECRET}`] }, /same secret/],
  ])("%j is refused", (settings, reason) => expect(open(settings)).rejects.toThrow(reason));

  test("allowAnonymous lets everybody in", async () => {
    const access = await open({ host: "0.0.0.0", allowAnonymous: true });
    expect(await access.identify(headers())).toEqual({ name: "anonymous", role: "editor" });
  });
});

describe("requests that a web page can cause", () => {
  const verdict = async (method, values, settings) => {
    const access = await open(settings);
    try {
      return access.rejectCrossSite(method, headers(values)) ?? "passes";
    } catch (error) {
      return error.code;
    }
  };

  test.each([
    ["GET", { host: "127.0.0.1:5680" }, "passes"],
    ["GET", { host: "[::1]:5680" }, "passes"],
    ["GET", { host: hostname() }, "passes"],
    ["GET", { host: "rebound.example:5680" }, "unknown_host"],
    ["GET", { host: "localhost.example" }, "unknown_host"],
    ["POST", { origin: "http://localhost:5680" }, "passes"],
    ["POST", { origin: "http://localhost:3000" }, "cross_origin"],
    ["POST", { origin: "null" }, "cross_origin"],
    ["POST", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" }, "cross_origin"],
    ["GET", { "sec-fetch-site": "same-site", "sec-fetch-mode": "no-cors" }, "cross_origin"],
    ["GET", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" }, "passes"],
  ])("%s with %j: %s", async (method, values, expected) => expect(await verdict(method, values)).toBe(expected));

  test("login by a proxy's header does not turn off the check against DNS rebinding", async () => {
    expect(await verdict("GET", { host: "rebound.example" }, { ...PROXY, editors: ["*"] })).toBe("unknown_host");
  });

  test("allowedHosts and publicUrl add to the accepted host names and origins", async () => {
    expect(await verdict("GET", { host: "Logs.lan" }, { allowedHosts: ["logs.lan"] })).toBe("passes");
    const behindProxy = { publicUrl: "http://spoor.example.com", password: PASSWORD };
    expect(await verdict("POST", { origin: "http://spoor.example.com" }, behindProxy)).toBe("passes");
  });
});

test("a token works in each form that clients and shippers send", async () => {
  const access = await open({
    password: PASSWORD,
    readTokens: [`grafana:${SECRET}`],
    ingestTokens: `beats:x${SECRET}`,
  });
  const who = (authorization) => access.identify(headers({ authorization }));
  const pair = btoa(`beats:x${SECRET}`);
  for (const form of [`Bearer x${SECRET}`, `Basic ${pair}`, `ApiKey ${pair}`]) {
    expect(await who(form)).toEqual({ name: "token beats", role: "ingest" });
  }
  expect(await who(`bearer ${SECRET}`)).toEqual({ name: "token grafana", role: "viewer" });
  expect(await who("Bearer local-secret")).toMatchObject({ role: "ingest" });
  for (const wrong of ["", "Bearer ", `Bearer ${SECRET}0`, `Basic ${btoa("grafana:")}`])
    expect(await who(wrong)).toBeUndefined();
});

describe("a proxy", () => {
  test.each([
    ["10.0.0.7", "ana@example.com", "dev, sre", "editor"],
    ["::ffff:10.0.0.7", "Ana@Example.com", "dev", "viewer"],
    ["10.0.0.7", "ana@notexample.com", "", undefined],
    ["10.0.1.7", "ana@example.com", "sre", undefined],
  ])("at %s naming %s (%s) gives %s", async (peer, user, groups, role) => {
    const access = await open({ ...PROXY, editors: ["group:sre"], viewers: ["@example.com"] });
    const sent = { [PEER_HEADER]: peer, "x-user": user, "x-groups": groups, "x-forwarded-for": "10.0.0.7" };
    expect((await access.identify(headers(sent)))?.role).toBe(role);
  });

  test("is trusted for the client's address only as far as its own hop", async () => {
    const access = await open({ ...PROXY, editors: ["*"] });
    const from = (peer) =>
      access.addressOf(headers({ [PEER_HEADER]: peer, "x-forwarded-for": "192.0.2.1, 192.0.2.2" }));
    expect([from("10.0.0.7"), from("10.0.1.7")]).toEqual(["192.0.2.2", "10.0.1.7"]);
  });
});

describe("passwords", () => {
  test("each gives its role, whether it is set in the clear or as a hash", async () => {
    const { checkPassword } = await open({ password: await hashPassword(PASSWORD), viewerPassword: "only looking" });
    expect(await checkPassword(PASSWORD, "a")).toMatchObject({ role: "editor" });
    expect(await checkPassword("only looking", "a")).toMatchObject({ role: "viewer" });
  });

  test("an address gets ten guesses, even sent all at once, and others can still log in", async () => {
    const { checkPassword } = await open({ password: PASSWORD });
    const codes = await Promise.all(
      Array.from({ length: 14 }, () => checkPassword("guess", "a").catch(({ code }) => code)),
    );
    expect(codes.filter((code) => code === "wrong_password")).toHaveLength(10);
    await expect(checkPassword(PASSWORD, "a")).rejects.toMatchObject({ status: 429 });
    expect(await checkPassword(PASSWORD, "b")).toMatchObject({ role: "editor" });
  });
});

describe("a session", () => {
  async function loggedIn() {
    const settings = { password: await hashPassword(PASSWORD), dataDir: tempFolder() };
    const access = await open(settings);
    const cookie = await access.sessions.begin({ name: "ana", role: "viewer" }, headers());
    return { access, settings, cookie, sent: headers({ cookie: cookie.split(";")[0] }) };
  }

  test("outlives a restart, but not a new password, and is not valid at another Spoor", async () => {
    const { settings, sent, cookie } = await loggedIn();
    expect(cookie).toMatch(/HttpOnly; SameSite=Lax/);
    expect(await (await open(settings)).identify(sent)).toMatchObject({ name: "ana", role: "viewer" });
    expect(await (await open({ ...settings, password: "another one" })).identify(sent)).toBeUndefined();
    expect(await (await open({ ...settings, dataDir: tempFolder() })).identify(sent)).toBeUndefined();
  });

  test("cannot be given another role", async () => {
    const { access, sent } = await loggedIn();
    const [head, claims, signature] = sent.get("cookie").split(".");
    const raised = Buffer.from(Buffer.from(claims, "base64url").toString().replace("viewer", "editor")).toString(
      "base64url",
    );
    expect(await access.identify(headers({ cookie: [head, raised, signature].join(".") }))).toBeUndefined();
  });

  test("stays ended after a restart, and is forgotten once it has run out", async () => {
    const { access, settings, sent } = await loggedIn();
    const logIn = async () =>
      headers({ cookie: (await access.sessions.begin({ name: "bo", role: "viewer" }, headers())).split(";")[0] });
    const [second, staying] = [await logIn(), await logIn()];
    await Promise.all([access.sessions.end(sent), access.sessions.end(second)]);
    const restarted = await open(settings);
    const callers = await Promise.all([sent, second, staying].map((each) => restarted.identify(each)));
    expect(callers.map((caller) => caller?.name)).toEqual([undefined, undefined, "bo"]);

    vi.setSystemTime(Date.now() + 13 * 3_600_000);
    await restarted.sessions.end(await logIn());
    expect(readFileSync(join(settings.dataDir, "logouts"), "utf8")).toMatch(/^\S+ \d+\n$/);
  });

  test("ends at logout, and after its lifetime", async () => {
    const [one, other] = [await loggedIn(), await loggedIn()];
    await one.access.sessions.end(one.sent);
    expect(await one.access.identify(one.sent)).toBeUndefined();
    vi.setSystemTime(Date.now() + 13 * 3_600_000);
    expect(await other.access.identify(other.sent)).toBeUndefined();
  });
});

test("a login leads only to Spoor's own pages", () => {
  expect(safeNextPath("/search?q=a%20b#row")).toBe("/search?q=a%20b#row");
  for (const next of [
    "//other.example",
    "/\\other.example",
    "/\t/other.example",
    "/.//other.example",
    "https://other.example",
    "javascript:void(0)",
    "/login",
    "//",
  ]) {
    expect(safeNextPath(next), next).toBe("/");
  }
});
