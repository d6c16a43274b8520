const MAX_LENGTH = 300;

const VARIABLE_PARTS: [RegExp, string][] = [
  [/\[redacted[^\]]*\]/g, "<*>"],
  [/\bhttps?:\/\/[^\s"']+/g, "<url>"],
  [/[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+/g, "<*>"],
  [/\b\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d[\d.,]*Z?/g, "<time>"],
  [/\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/gi, "<id>"],
  [/\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?\b/g, "<ip>"],
  [/(?<=\w=)(?:"[^"]*"|'[^']*'|[^\s,;&)\]]+)/g, "<*>"],
  [/(?<![\w>])(?:"[^"]{1,80}"|'[^']{1,80}')(?!\w)/g, "<*>"],
  [/(?<![\w.]|\w-)-?\d+(?:\.\d+)?(?:ms|s|us|ns|m|h|%|[kmg]i?b)?(?![\w-])/gi, "<n>"],
  [/(?<![\w-])(?=[\w-]*\d)[\w-]+/g, "<id>"],
];

/** Replaces a message's ids, numbers and quoted values with placeholders, so that its repeats are equal. */
export function templateOf(message: string): string {
  const lines = message
    .slice(0, 2000)
    .split("\n")
    .filter((line) => line.trim());
  const head = lines.slice(0, 2).join(" ").slice(0, MAX_LENGTH);
  return VARIABLE_PARTS.reduce((text, [pattern, mark]) => text.replace(pattern, mark), head)
    .replace(/\s+/g, " ")
    .trim();
}
