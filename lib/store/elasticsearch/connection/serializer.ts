import { elasticsearch } from "./library";

const MAYBE_UNSAFE = /[:,[]\s*-?(?:\d{17}|9\d{15})/;
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

function quoteIfUnsafe(token: string): string {
  return token.startsWith('"') || Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
}

/** Keeps 64-bit integers exact by quoting them. Responses reach many megabytes, too many for a parser in JavaScript. */
export class LosslessSerializer extends elasticsearch.Serializer {
  override deserialize<T>(json: string): T {
    return super.deserialize<T>(MAYBE_UNSAFE.test(json) ? json.replace(STRING_OR_LONG_NUMBER, quoteIfUnsafe) : json);
  }
}
