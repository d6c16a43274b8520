import { Fragment } from "react";

/** A line may break after a dot, slash or underscore, or before a parenthesis, but not in `1.2` or `Cart.java:9`. */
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
