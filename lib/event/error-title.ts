const QUALIFIED_NAME = String.raw`(?:[a-z]\w{0,40}\.){1,20}(?:[A-Z][\w$]{0,120})?(?:Exception|Error)(?:\$[A-Z]\w{0,60})?`;
/** Without a package, `[HandleError]` or `TimeoutError count` may be any name, so the text around it must fit too. */
const UNQUALIFIED_NAME = String.raw`[A-Z]\w{1,80}(?:Exception|Error)(?=: | \[\w+\]: )|(?<!\[)[A-Z]\w{1,80}Exception`;
const EXCEPTION = new RegExp(
  String.raw`(?<![\w$.@/])(${QUALIFIED_NAME}|${UNQUALIFIED_NAME})(?![\w$]|\.\w)(?:(?: \[\w+\])?: )?`,
  "g",
);
/** The text before a cause. A bare colon counts, since a Java wrapper's message begins with the name of its cause. */
const BEFORE_CAUSE = /(?:nested exception is|caused by:?|cause:|:) ?\[?$/i;

/** Cuts the text at a bracket that it did not open, as in Tomcat's `[...] with root cause`. */
function withinBrackets(text: string): string {
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\]]/g)) {
    depth += bracket === "[" ? 1 : -1;
    if (depth < 0) return text.slice(0, index);
  }
  return text;
}

/** The deepest exception that a message names, with its own message if it has one. */
export function exceptionNamedIn(text: string): { type: string; message?: string } | undefined {
  let deepest: RegExpExecArray | undefined;
  for (const match of text.matchAll(EXCEPTION)) {
    if (!deepest || BEFORE_CAUSE.test(text.slice(Math.max(0, match.index - 30), match.index))) deepest = match;
  }
  if (!deepest) return undefined;
  const rest = deepest[0].endsWith(": ") ? text.slice(deepest.index + deepest[0].length) : "";
  return { type: deepest[1]!, message: withinBrackets(rest).trim() || undefined };
}

const UUID = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;
const ID = new RegExp(String.raw`${UUID}|[\da-f]{16,}|\b[0-7][\dA-HJKMNP-TV-Z]{25}\b`, "gi");

/** Replaces UUIDs, ULIDs and long hexadecimal ids, so that one event's message can be the title of its group. */
export function withoutIds(message: string): string {
  return message.replace(ID, (id) => (/\d/.test(id) ? "<id>" : id));
}
