import { describe, expect, test } from "vitest";
import { AT, read } from "@/lib/formats/testing/lines";
import { Redactor } from "./redactor";
import { REDACTED_FIELD } from "../event";

const redactor = new Redactor();
const SECRET = "s3cr3tV4lue9";
const JWT = "eyJhbGciOiJub25lIn0.eyJzdWIiOjF9.c2lnbmF0dXJl";
const CARD = "4111111111111111";

describe("text", () => {
  test.each([
    ["authorization", `|Bearer ${SECRET}|7`, "|Bearer [redacted]|7"],
    ["authorization", `Authorization: Token ${SECRET} sent`, "Authorization: Token [redacted] sent"],
    ["authorization", `got Basic ${btoa("ann:hunter2")}`, "got Basic [redacted]"],
    ["cookie", `Cookie: sid=${SECRET}; theme=dark and more`, "Cookie: [redacted] and more"],
    ["cookie", `GET /a;jsessionid=${SECRET}?b=1`, "GET /a;jsessionid=[redacted]"],
    ["password", `{"password":"a \\"b\\" c","n":1}`, `{"password":"[redacted]","n":1}`],
    ["password", `"body":"{\\"newPassword\\":\\"${SECRET}\\"}"`, `"body":"{\\"newPassword\\":\\"[redacted]\\"}"`],
    ["password", String.raw`{\x22password\x22:\x22${SECRET}\x22}`, String.raw`{\x22password\x22:\x22[redacted]\x22}`],
    ["password", `{ password: 'two words' }`, `{ password: '[redacted]' }`],
    ["password", `User(name=ann, password=${SECRET})`, "User(name=ann, password=[redacted])"],
    ["password", `<password>${SECRET}</password>`, "<password>[redacted]</password>"],
    ["password", `postgres://app:${SECRET}@db:5432/shop`, "postgres://app:[redacted]@db:5432/shop"],
    ["token", `/cb?access_token=${SECRET}&page=2`, "/cb?access_token=[redacted]&page=2"],
    ["token", `/go?to=%2Fa%3Fapi_key%3D${SECRET} HTTP/1.1`, "/go?to=%2Fa%3Fapi_key%3D[redacted] HTTP/1.1"],
    ["token", `X-Api-Key: ${SECRET}`, "X-Api-Key: [redacted]"],
    ["token", `/verify/${JWT} 200`, "/verify/[redacted] 200"],
    ["card", `paid with ${CARD}.`, "paid with [redacted card]."],
    ["card", "card 3782 822463 10005, 5555-5555-5555-4444", "card [redacted card], [redacted card]"],
    ["card", `{"pan":${CARD}}`, '{"pan":"[redacted card]"}'],
    ["card", `n%3D${CARD}&`, "n%3D[redacted card]&"],
    ["email", "to <ann.lee+shop@mail.example.co.uk>", "to <[redacted email]>"],
    ["email", "?to=ann%2Bx%40example.org&x=1", "?to=[redacted email]&x=1"],
    ["email", String.raw`"a\nann@163.com"`, String.raw`"a\n[redacted email]"`],
  ])("takes out a %s: %s", (kind, text, clean) => {
    const found = new Set();
    expect(redactor.text(text, found)).toBe(clean);
    expect([...found]).toEqual([kind]);
    expect(redactor.text(clean)).toBe(clean);
  });

  test.each([
    "11816-331-0-1797847581.792 at 1797847581792",
    "4111111111111112 fails Luhn, and 9111111111111110 has no issuer",
    `orderId=${CARD} and GET /orders/${CARD}`,
    "1873420951234567891",
    "at run (/app/node_modules/.pnpm/koa@2.15.0/lib/a.js:1:1) and logo@2x.png",
    "invalid token: expired; Bearer token missing; Basic authentication failed",
    '{"tokenCount":5,"passwordSet":true}',
  ])("leaves %s", (text) => expect(redactor.text(text)).toBe(text));
});

describe("an event that is parsed", () => {
  test("holds a secret nowhere, stays JSON, and lists the kinds", () => {
    const line = {
      time: AT,
      msg: "for ann@example.org",
      cookies: { sid: SECRET },
      cvv: 737,
      token: ["first-token", "second-token"],
      n: 737,
    };
    const [event] = read(JSON.stringify(line));
    expect(JSON.stringify(event)).not.toMatch(/s3cr3t|example|-token|first/i);
    expect(JSON.parse(event.raw)).toMatchObject({ cvv: "[redacted]", n: 737 });
    expect(event.fields[REDACTED_FIELD].toSorted()).toEqual(["card", "cookie", "email", "token"]);
  });

  test("loses the Authorization column of a pipe line, whatever its scheme", () => {
    const [event] = read(
      `14/Mar/2026:09:26:53 +0000|e|10.0.0.9|-|0.1|-|-|200|-|-|9|-|-|-|GET / HTTP/1.1|curl|-|^_^|http|GET|${CARD}|0|^_^|-|Hawk ${SECRET}|7`,
    );
    expect(JSON.stringify(event)).not.toMatch(/s3cr3t/i);
    // Its request id only looks like a card.
    expect(event.traceId).toBe(CARD);
  });

  test("loses a secret that JSON escapes hide from the line", () => {
    const [event] = read(
      String.raw`{"time":${AT},"msg":"to ann\u0040example.org","url":"\/a?x=1\u0026token\u003d${SECRET}"}`,
    );
    expect(JSON.stringify(event)).not.toMatch(/s3cr3t|example/i);
  });
});

test("a whole event is redacted in a copy", () => {
  const [event] = read(
    JSON.stringify({
      time: AT,
      level: 50,
      msg: `no ${CARD}`,
      url: "/u/ann@example.org",
      user: "ann@example.org",
      apiKey: SECRET,
    }),
    { redact: false },
  );
  expect(JSON.stringify(redactor.event(event))).not.toMatch(/s3cr3t|example|4111/i);
  expect(event.fields.apiKey).toBe(SECRET);
});

test("kinds can be switched off, and rules added", () => {
  const rules = [
    { name: "ssn", fields: ["ssn"] },
    { name: "iban", pattern: String.raw`\bDE\d{20}\b` },
  ];
  const [own, found] = [new Redactor({ off: ["email"], rules }), new Set()];
  expect(own.text("ann@example.org ssn=078-05-1120 DE89370400440532013000", found)).toBe(
    "ann@example.org ssn=[redacted] [redacted]",
  );
  expect([...found]).toEqual(["ssn", "iban"]);
  expect(own.value("customer.ssn", 78051120)).toBe("[redacted]");
});
