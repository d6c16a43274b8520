import { createContext, useContext } from "react";
import type { Highlighter } from "@/lib/query/editor/highlight";

export const HighlightContext = createContext<Highlighter>((text) => [text]);

/** A field's text, with the query's matches highlighted. */
export function Highlighted({ text, field }: { text: string; field?: string }) {
  const pieces = useContext(HighlightContext)(text, field);
  return pieces.map((piece, index) => (index % 2 ? <mark key={index}>{piece}</mark> : piece));
}
