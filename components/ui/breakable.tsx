import { Fragment } from "react";

/** After a dot, slash or underscore, and before a bracket. A version, or a file's name with its line, stays whole. */
const BREAK_POINTS = /(?<=[./_])(?!\d\b|[a-z]+:\d)|(?=\()/;

/** A long name, such as a stack frame, that wraps between its parts and not in the middle of a word. */
export function Breakable({ text }: { text: string }) {
  return text.split(BREAK_POINTS).map((part, index) => (
    <Fragment key={index}>
      {index > 0 && <wbr />}
      {part}
    </Fragment>
  ));
}
