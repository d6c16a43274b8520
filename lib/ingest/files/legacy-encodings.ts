import { isUtf8 } from "node:buffer";

const SNIFFED_BYTES = 100_000;
const decoders = new Map<string, TextDecoder>();

// Node 20 reads windows-1252 as Latin-1, which lacks these characters for the bytes 0x80 to 0x9f.
const WINDOWS_EXTRAS = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

function decode(bytes: Buffer, encoding: string): string {
  const decoder = decoders.get(encoding) ?? new TextDecoder(encoding);
  decoders.set(encoding, decoder);
  if (decoder.encoding !== "windows-1252") return decoder.decode(bytes);
  return bytes.toString("latin1").replace(/[\u0080-\u009f]/g, (char) => WINDOWS_EXTRAS[char.charCodeAt(0) - 0x80]!);
}

/** Looks at the one line only, so that its text does not depend on where the file was cut into chunks. */
function guessEncoding(line: Buffer): string {
  const asUtf8 = line.toString("utf8", 0, SNIFFED_BYTES);
  const broken = asUtf8.split("\ufffd").length - 1;
  // Mostly valid characters mean UTF-8 that was cut in the middle of a character.
  if (asUtf8.replace(/[^\u00c0-\ufffc]+/g, "").length > 2 * broken) return "utf-8";
  const bytes = line.toString("latin1", 0, SNIFFED_BYTES);
  const runs = bytes.match(/[\u0080-\u00ff]+/g) ?? [];
  const high = runs.join("");
  // Russian words are long runs of high bytes, mostly from 0xe0 up, where the lower-case letters are.
  const cyrillic =
    /^[\u00a8\u00b8\u00c0-\u00ff]+$/.test(high) && high.replace(/[^\u00e0-\u00ff]/g, "").length > 0.6 * high.length;
  if (cyrillic && high.length >= 3.5 * runs.length) return "windows-1251";
  // Japanese kana begin with the byte 0x82 or 0x83.
  if (/(?:[\u0082\u0083][@-\u00f1]){2}/.test(bytes)) return "shift_jis";
  // Chinese comes in pairs of high bytes, whereas in Western text most stand alone between ASCII letters.
  const paired = runs.filter((run) => run.length % 2 === 0).reduce((sum, run) => sum + run.length, 0);
  const inWord = runs.length === 1 && paired === 2 && /[a-z][\u00c0-\u00ff]{2}[a-z]/i.test(line.toString("latin1"));
  const mostlyPaired = paired >= 0.7 * high.length && !inWord;
  return mostlyPaired && !decode(line, "gb18030").includes("\ufffd") ? "gbk" : "windows-1252";
}

/** Decodes whole lines, of which some are not UTF-8. Unless an encoding is `stated`, `onGuess` gets each guess and its line's index. */
export function decodeMixedLines(
  bytes: Buffer,
  stated: string | undefined,
  onGuess: (encoding: string, index: number) => void,
): string {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    start = end;
    if (isUtf8(line)) lines.push(line.toString());
    else {
      const encoding = stated ?? guessEncoding(line);
      if (!stated) onGuess(encoding, lines.length);
      lines.push(decode(line, encoding === "gbk" ? "gb18030" : encoding));
    }
  }
  return lines.join("");
}
