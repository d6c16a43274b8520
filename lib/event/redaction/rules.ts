export const REDACTED = "[redacted]";

/** A rule must not remove an unpaired quote or backslash, so that JSON stays valid. */
export interface Rule {
  kind: string | ((match: RegExpExecArray) => string);
  /** A cheap test. The pattern runs only on text that passes it. */
  hint?: (text: string) => boolean;
  pattern: RegExp;
  /** Returns the match unchanged when it turns out not to be a secret. */
  replace: (match: RegExpExecArray) => string;
}

/** For each kind, the endings of the field, header and parameter names that hold it. */
export const SECRET_NAMES = {
  authorization: "authorization",
  cookie: "cookies?|jsessionid|phpsessid",
  password: "pass(?:w(?:or)?d|phrase)(?:_?(?:hash|confirm(?:ation)?))?|pwd",
  token: "token|secret|(?:api|access|private|secret|signing|auth)[_-]?key|amz-(?:signature|credential)",
  card: "cvv|cvc|card[_-]?(?:number|no)",
};

const STRING_BODY = String.raw`(?:[^"\\]+|\\.){1,50000}`;
const UNQUOTED_CHAR = String.raw`[^\s|"'\\]`;

/** The ways in which a value can follow its name: the pattern of what lies between them, and that of the value. */
const VALUE_FORMS: Record<string, [lead: string, value: string]> = {
  json: [String.raw`"\s{0,9}(?::|=>)\s{0,9}(?:\[\s{0,40})?"`, STRING_BODY],
  jsonInString: [String.raw`\\{1,7}" ?: ?\[?\\{1,7}"`, String.raw`(?:[^"\\]+|\\{1,7}[^"\\]){1,50000}`],
  jsonByNginx: [String.raw`\\x22 ?: ?\\x22`, String.raw`(?:[^"\\]+|\\x(?!22)){1,50000}`],
  jsonInUrl: ["%22%3A(?:%20|\\+)?%22", String.raw`(?:[^\s%"\\&|]+|%(?!22)){1,50000}`],
  quoted: [String.raw`'? ?(?:=>|=|:) ?(?:\[ ?)?'`, String.raw`[^'"\\\n]+`],
  doubleQuoted: [String.raw`(?: ?= ?|: )\\?"(?![,}\]])`, String.raw`[^"\\\n]+`],
  element: [">", String.raw`[^<>"\\\n]{1,4000}(?=</)`],
  scheme: [String.raw`(?:=|: ?)\[?(?:Bearer|Basic|Token|Digest|ApiKey|Negotiate) `, String.raw`[^\s&|;,"'\\]+`],
  parameter: ["=|%3D|%253D| = ", String.raw`[^\s&|;,"'\\]+`],
  header: [": ?", String.raw`${UNQUOTED_CHAR}+(?:(?<=;) [\w.-]+=${UNQUOTED_CHAR}*){0,50}`],
};
const FORMS = Object.keys(VALUE_FORMS);

/** After a colon there is often prose, as in "invalid token: expired". */
function isProse(kind: string, value: string): boolean {
  if (kind === "password") return /^(?:null|undefined|too|must|is|not|required|invalid|incorrect)\W?$/i.test(value);
  if (kind === "cookie") return !value.includes("=");
  return /^[A-Za-z][a-z]{0,15}\W?$|^\W{1,3}$/.test(value);
}

/** Finds values by the name before them, in JSON, URLs, headers and text. */
export function nameRule(names: [kind: string, name: string][]): Rule {
  const forms = Object.values(VALUE_FORMS).map(([lead, value]) => `(?:${lead})(${value})`);
  const named = names.map(([, name]) => `(${name})`).join("|");
  const kind = (match: RegExpExecArray): string => names.find((_, index) => match[index + 1])![0];
  return {
    kind,
    pattern: new RegExp(`(?:${named})(?:${forms.join("|")})`, "gi"),
    replace(match) {
      const form = FORMS.findIndex((_, index) => match[names.length + 1 + index]);
      const value = match[names.length + 1 + form]!;
      if (/^(?:\w+ )?\[redacted(?:\]|$| \w+\]$)|^-$/.test(value)) return match[0];
      if (FORMS[form] === "header" && isProse(kind(match), value)) return match[0];
      // Closing brackets after `name=value` are not part of the value.
      const closing = FORMS[form] === "parameter" ? (/(?<=.)[)\]}]{1,3}$/.exec(value.slice(-4))?.[0] ?? "") : "";
      return match[0].slice(0, -value.length) + REDACTED + closing;
    },
  };
}

const keepPrefix = (match: RegExpExecArray): string => match[1] + REDACTED;

export const TOKEN_RULES: Rule[] = [
  {
    kind: "authorization",
    hint: (text) => text.includes("earer") || text.includes("EARER"),
    pattern: /(bearer(?: |%20|\+))(?=[a-z]{0,40}[\d_~+/-]|[a-z]{1,40}\.\w|[a-z]{20})[\w.~+/=%-]{8,}/gi,
    replace: keepPrefix,
  },
  {
    kind: "authorization",
    hint: (text) => text.includes("Basic "),
    pattern: /\b(Basic )[A-Za-z\d+/]{8,}={0,2}/g,
    replace: (match) => (/^[ -~]*:/.test(fromBase64(match[0].slice(6, 400))) ? keepPrefix(match) : match[0]),
  },
  {
    kind: "password",
    hint: (text) => text.includes("@"),
    pattern: /(:\/\/[^\s:/@"\\|]{0,64}:)[^\s/@"\\|]{1,128}(?=@)/g,
    replace: keepPrefix,
  },
  {
    kind: "token",
    // JSON Web Tokens, the keys of AWS, GitHub, GitLab, Slack, Stripe and Google, and private keys in PEM.
    hint: (text) => /eyJ|A[KS]IA|gh[pousr]_|_pat_|glpat-|xox[abprs]-|k_(?:live|test)_|AIza|PRIVATE KEY/.test(text),
    pattern:
      /(?:(?<![\w-])|(?<=%[0-9A-F]{2}|\\[nt]))(?:eyJ[\w-]{8,}\.[\w-]{4,}\.[\w-]*|A[KS]IA[A-Z\d]{16}\b|(?:gh[pousr]_|github_pat_|glpat-|xox[abprs]-|[sr]k_(?:live|test)_|AIza)[\w-]{16,})|(?<=PRIVATE KEY-----)(?:[A-Za-z\d+/=\s]|\\[nr]){40,8000}/g,
    replace: () => REDACTED,
  },
];

/** Leaves out a last group that is incomplete, on which `atob` would throw. */
function fromBase64(text: string): string {
  return atob(/^(?:[^=]{4})*/.exec(text)![0]);
}

export const EMAIL_RULE: Rule = {
  kind: "email",
  hint: (text) => (text.includes("@") && /[^"]@/.test(text)) || text.includes("%40") || text.includes("%2540"),
  // The look-behinds keep an escape (\n, %20) or a path such as lib@1.2.jar out of the address.
  pattern:
    /(?:(?<=\\[nrt]|%[0-9A-F]{2}|\\u[0-9A-F]{4}|\\x22)|(?<![\w.+\\%-]))(?:[\w.+-]|%2B){1,64}(?:@|%40|%2540)(?!\d+(?:\.\d|x\.))(?:[a-z\d-]{1,63}\.){1,6}(?!(?:service|js|ts|java|jar|png|jpe?g|webp|svg)\b)[a-z]{2,24}\b/gi,
  replace: () => "[redacted email]",
};

const ISSUER_PREFIX_AND_LENGTH =
  /^(?:4\d{12}(?:\d{3})?|(?:5[1-5]|222[1-9]|22[3-9]|2[3-6]|27[01]|2720|6011|64[4-9]|65|62|35[2-8])\d*(?<=^\d{16})|3[47]\d{13}|3(?:0[0-5]|[68]\d)\d{11})$/;
const ID_NAME =
  /(?:id|order|order_?no|number|seq|ref|time|timestamp|invoice|tracking)\\?"?\s?[:= /]\s?#?\\?"?$|orders\/$/i;
const CARD_NAME = /card|\bpan\b|\bcc|"number/i;

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let i = 0; i < digits.length; i++) {
    const digit = Number(digits[digits.length - 1 - i]) * (i % 2 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 === 0;
}

export const CARD_RULE: Rule = {
  kind: "card",
  pattern:
    /[2-6]\d{3}(?<=(?:^|[^\w.-]|%[0-9A-F]{2}|\\[nrt]|\\x22)\d{4})(?:\d{9,12}|([ +-]|%20)(?:\d{4}\1\d{4}\1\d{4}|\d{6}\1\d{4,5}))(?![\w-]|\.\d)/g,
  replace({ 0: text, index, input }) {
    const digits = text.replace(/%20|\D/g, "");
    if (!ISSUER_PREFIX_AND_LENGTH.test(digits) || !passesLuhn(digits)) return text;
    const before = input.slice(Math.max(0, index - 32), index);
    // One id in ten passes the Luhn check by chance, so a number that is named as an id is kept.
    if (ID_NAME.test(before) && !CARD_NAME.test(before.slice(-20))) return text;
    // A JSON number becomes a string, so that the JSON stays valid.
    const quote = /(\\?")\s?:\s?$/.exec(before)?.[1] ?? "";
    return `${quote}[redacted card]${quote}`;
  },
};
