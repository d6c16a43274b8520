import { isIP } from "node:net";
import { z } from "zod";
import { httpUrl, onOrOff, optionalText, period, setting, textList } from "./setting";

const listOf = <T extends z.ZodType<unknown, string>>(item: T) => textList().pipe(z.array(item)).default([]);

const password = () =>
  z
    .string("put the password in quotes")
    .min(8, "use at least 8 characters")
    .refine(
      (text) => !text.startsWith("scrypt:") || /^scrypt:[\w-]{22}:[\w-]{43}$/.test(text),
      "use the whole line that spoor hash-password prints",
    )
    .optional();

const TOKEN_HINT = "use NAME:SECRET, with a secret of at least 16 characters and no colon or comma";
const tokens = () => listOf(z.string().regex(/^[\w.@-]+:[^\s:,]{16,}$/, TOKEN_HINT));

const ROLE_RULE_HINT = "use ana@example.com, @example.com, group:NAME or *";
const roleRules = () => listOf(z.string().regex(/^(?:\*|[^*]+)$/, ROLE_RULE_HINT));

const header = () =>
  z
    .string()
    .regex(/^[\w-]+$/, "use a header's name, such as X-Forwarded-User")
    .optional();

function isNetwork(text: string): boolean {
  const [, address = "", bits = 0] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

export const ACCESS_SETTINGS = {
  password: setting(password(), { help: "the editors' password, or its hash from spoor hash-password" }),
  viewerPassword: setting(password(), { help: "a password that lets people read but change nothing" }),
  oidcIssuer: setting(httpUrl("https://accounts.google.com").optional(), {
    help: "log in through this OpenID Connect provider",
  }),
  oidcClientId: setting(optionalText(), { help: "Spoor's client id at the provider" }),
  oidcClientSecret: setting(optionalText(), { help: "its secret; leave out for a public client" }),
  oidcScope: setting(z.string().default("openid email profile"), { help: "scopes to ask for" }),
  oidcGroupsClaim: setting(z.string().default("groups"), { help: "the claim that lists a person's groups" }),
  oidcTrustEmail: setting(onOrOff().default(false), {
    help: "accept addresses that the provider does not mark as verified",
  }),
  proxyUserHeader: setting(header(), { help: "the header in which a trusted proxy names the user" }),
  proxyGroupsHeader: setting(header(), { help: "the header in which it lists their groups" }),
  trustedProxies: setting(listOf(z.string().refine(isNetwork, "use an address or a range, such as 10.0.0.0/24")), {
    help: "addresses whose user and X-Forwarded-For headers are trusted",
  }),
  editors: setting(roleRules(), { help: "who may change things: ana@example.com, @example.com, group:NAME or *" }),
  viewers: setting(roleRules(), { help: "who may only read, in the same forms" }),
  readTokens: setting(tokens(), { help: "API tokens that may read, as NAME:SECRET" }),
  ingestTokens: setting(tokens(), { help: "API tokens that may only send logs, as NAME:SECRET" }),
  allowAnonymous: setting(onOrOff().default(false), {
    flag: "",
    help: "serve beyond loopback with no login: anybody who can connect may read and change everything",
  }),
  allowedHosts: setting(listOf(z.string().regex(/^[\w.-]+$/, "use a host's name, with no scheme or port")), {
    flag: "<names>",
    help: "more host names to accept when there is no login, or a proxy's login",
  }),
  sessionLifetime: setting(period().prefault("12h"), { help: "how long a login lasts (default: 12h)" }),
  auditLog: setting(optionalText(), {
    help: "file of the audit log (default: audit.log in the data folder)",
  }),
};
