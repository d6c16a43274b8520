const QUALIFIED_NAME = String.raw`(?:[a-z]\w{0,40}\.){1,20}(?:[A-Z][\w$]{0,120})?(?:Exception|Error)(?:\$[A-Z]\w{0,60})?`;
/** With no package, `[HandleError]` or `TimeoutError count` may be any name, so more is asked of the place. */
const UNQUALIFIED_NAME = String.raw`[A-Z]\w{1,80}(?:Exception|Error)(?=: | \[\w+\]: )|(?<!\[)[A-Z]\w{1,80}Exception`;
const EXCEPTION = new RegExp(
  String.raw`(?<![\w$.@/])(${QUALIFIED_NAME}|${UNQUALIFIED_NAME})(?![\w$]|\.\w)(?:(?: \[\w+\])?: )?`,
  "g",
);
/** What stands before a cause. A Java exception that is made from another begins its message with the other's name. */
const BEFORE_CAUSE = /(?:nested exception is|caused by:?|cause:|:) ?\[?$/i;

/** Drops the end of the sentence that the exception stood in, as in Tomcat's `[...] with root cause`. */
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

/** A message as the title of many events: without the UUIDs, ULIDs and long hexadecimal ids of one of them. */
export function withoutIds(message: string): string {
  return message.replace(ID, (id) => (/\d/.test(id) ? "<id>" : id));
}
