import { afterAll, beforeAll, expect, test } from "vitest";
import { tempFolder } from "@/testing/temp.mjs";
import { auditOf } from "../testing/audit";
import { startWithProvider } from "../testing/provider";

const LINK = "/search?q=level%3Aerror&from=now-1d";
let spoor;
beforeAll(async () => (spoor = await startWithProvider([tempFolder({ "a.log": "hello" })])));
afterAll(() => spoor.stop());

/** Keeps cookies and follows redirects, as far as the first URL that `stopAt` matches. */
function browser() {
  const jar = new Map();
  async function visit(target, stopAt = /\/(search|login)\?/) {
    const url = new URL(target, spoor.url);
    const response = await fetch(url, { redirect: "manual", headers: { cookie: [...jar.values()].join("; ") } });
    for (const [pair] of response.headers.getSetCookie().map((cookie) => cookie.split(";")))
      jar.set(pair.split("=")[0], pair);
    if (!response.headers.has("location")) return response.status;
    const next = new URL(response.headers.get("location"), url);
    return stopAt.test(next.href) ? next.pathname + next.search : visit(next, stopAt);
  }
  const logIn = (account, stopAt) => {
    spoor.signedIn.account = account;
    return visit(`/api/login/oidc?next=${encodeURIComponent(LINK)}`, stopAt);
  };
  return { visit, logIn };
}

const failure = (code, next = LINK) => `/login?${new URLSearchParams({ failed: code, next })}`;

test("Spoor starts while its provider is down, says so at the login, and recovers", async () => {
  expect(await browser().logIn("ana")).toBe(failure("provider_failed"));
  spoor.openProvider();
  expect(await browser().logIn("ana")).toBe(LINK);
});

test.each([
  ["ana", "editor"],
  ["ben", "viewer"],
])("%s lands on the link, as %s", async (account, role) => {
  const { logIn, visit } = browser();
  expect(await visit("/api/search")).toBe(401);
  expect(await logIn(account)).toBe(LINK);
  expect(await visit("/api/search")).toBe(200);
  expect(auditOf(spoor).at(-1)).toMatchObject({
    action: "login",
    outcome: "done",
    user: `${account}@example.com`,
    role,
  });
});

test.each([
  ["outsider", "not_allowed"],
  ["unverified", "unverified_email"],
])("%s is kept out", async (account, code) => {
  const { logIn, visit } = browser();
  expect(await logIn(account)).toBe(failure(code));
  expect(await visit("/api/search")).toBe(401);
  expect(auditOf(spoor).at(-1)).toMatchObject({ action: "login", outcome: "refused" });
});

test("the provider's callback works once, and only in the browser that began the login", async () => {
  const [own, other] = [browser(), browser()];
  const callback = await own.logIn("ana", /\/callback\?/);
  expect(await other.visit(callback)).toBe(failure("login_expired", "/"));
  expect(await own.visit(callback)).toBe(LINK);
  expect(await own.visit(callback)).toBe(failure("login_expired", "/"));
});
