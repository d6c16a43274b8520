import type { Fields } from "./event";

const MARK = "[redacted]";

const SECRET_NAME =
  "authorization|cookie|passw(?:or)?d|pwd|passphrase|secret|token|api[_-]?key|access[_-]?key|private[_-]?key|secret[_-]?key|cvv|cvc";
const SECRET_FIELD = new RegExp(`(?:${SECRET_NAME})$`, "i");
const HINT = new RegExp(`${SECRET_NAME}|bearer|basic |eyJ`, "i");

/** No rule takes a quote or a backslash that it does not put back, so JSON stays valid. */
const SECRET_RULES: [RegExp, string][] = [
  [new RegExp(String.raw`((?:${SECRET_NAME})"\s?:\s?\[?")(?:[^"\\]|\\.){1,8000}`, "gi"), `$1${MARK}`],
  [new RegExp(String.raw`((?:${SECRET_NAME})\\"\s?:\s?\\")[^"\\]+`, "gi"), `$1${MARK}`],
  [new RegExp(String.raw`((?:${SECRET_NAME})(?:=|: ?)')[^'"\\]+`, "gi"), `$1${MARK}`],
  [new RegExp(String.raw`((?:${SECRET_NAME})=\\?")(?![,}\]])[^"\\]+`, "gi"), `$1${MARK}`],
  [/\b(Bearer(?: |%20|\+))(?=[A-Za-z]{0,40}[\d._~+/-]|[A-Za-z]{20})[\w.~+/=-]{8,}/gi, `$1${MARK}`],
  [/\b(Basic )(?=[A-Za-z][a-z]{0,40}[A-Z\d])[A-Za-z\d+/]{8,}={0,2}/g, `$1${MARK}`],
  [new RegExp(String.raw`((?:${SECRET_NAME})(?:=|%3D))(?!Bearer |Basic |\[redacted)[^\s&|;,"'\\]+`, "gi"), `$1${MARK}`],
  [/(\b(?:cookie: |passw(?:or)?d: ?))(?!\[redacted)[^\s|"'\\]+(?: [\w-]+=[^\s|"'\\]*){0,50}/gi, `$1${MARK}`],
  [/(?<![\w-])eyJ[\w-]{8,}\.[\w-]{4,}\.[\w-]*/g, MARK],
];

const URL_PASSWORD = /(:\/\/[^\s:/@"\\]{0,64}:)[^\s/@"\\]{1,128}@/g;
// The look-behinds keep an escape (\n, %20) or a path such as lib@1.2.jar out of the address.
const EMAIL =
  /(?:(?<=\\[nrt]|%[0-9A-F]{2})|(?<![\w.+\\%-]))(?:[\w.+-]|%2B){1,64}(?:@|%40|%2540)(?!\d+[.x])(?:[a-z\d-]{1,63}\.){1,6}[a-z]{2,24}\b/gi;
const CARD =
  /(?:(?<=%[0-9A-F]{2})|(?<![\w.-]))(?:\d{13,19}|\d{4}([ -])\d{4}\1\d{4}\1\d{4}|\d{4}([ -])\d{6}\2\d{4,5})(?![\w-]|\.\d)/g;
const ISSUED = /^(?:4\d{12}(?:\d{3})?|(?:5[1-5]|2[2-7]|6[025]|64|35)\d{14}|3[47]\d{13}|3[068]\d{12})$/;
const ID_NAME = /(?:id|order|orderNo|number|seq)\\?"?\s?[:= ]\s?\\?"?$/i;

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let i = 0; i < digits.length; i++) {
    const digit = Number(digits[digits.length - 1 - i]) * (i % 2 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 === 0;
}

function redactCards(text: string): string {
  return text.replace(CARD, (found: string, _a: unknown, _b: unknown, offset: number) => {
    const digits = found.replace(/[ -]/g, "");
    if (!ISSUED.test(digits) || !passesLuhn(digits)) return found;
    const before = text.slice(Math.max(0, offset - 24), offset);
    // One id in ten passes Luhn, so a number that is called an id stays.
    if (ID_NAME.test(before) && !/card|pan\b|cc|"number/i.test(before)) return found;
    const quote = /(\\?")\s?:\s?$/.exec(before)?.[1] ?? "";
    return `${quote}[redacted card]${quote}`;
  });
}

/** The text without its tokens, passwords, e-mail addresses and card numbers. */
export function redactText(text: string): string {
  let clean = text;
  if (HINT.test(clean)) for (const [pattern, mark] of SECRET_RULES) clean = clean.replace(pattern, mark);
  if (/@[^"]|%40|%2540/.test(clean))
    clean = clean.replace(URL_PASSWORD, `$1${MARK}@`).replace(EMAIL, "[redacted email]");
  return /[2-6]\d{3}[ -]?\d{4}[ -]?\d\d[ -]?\d{3}/.test(clean) ? redactCards(clean) : clean;
}

export function isSecretName(name: string): boolean {
  return SECRET_FIELD.test(name);
}

/** Blanks the fields that are secret by name, in place, and takes their values out of the line too. */
export function redactNamedFields(fields: Fields, raw: string): string {
  let clean = raw;
  for (const name in fields) {
    const value = fields[name];
    if (typeof value === "boolean" || !isSecretName(name) || String(value).endsWith(MARK)) continue;
    fields[name] = MARK;
    if (typeof value === "string" && value.length >= 6) clean = clean.replaceAll(value, MARK);
  }
  return clean;
}
