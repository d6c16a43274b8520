import clsx from "clsx";
import { tokenize, type TokenKind } from "@/lib/query/editor/tokens";

const COLORS: Partial<Record<TokenKind, string>> = {
  field: "text-accent",
  operator: "text-muted",
  bracket: "text-muted",
  keyword: "text-ok",
};

const ERROR_STYLE = "bg-danger/15 underline decoration-danger decoration-wavy underline-offset-4";

/** A query with syntax colouring. `errorAt` is the offset of a syntax error, which may be just past the end. */
export function QueryText({ text, errorAt = NaN }: { text: string; errorAt?: number }) {
  return (
    <>
      {tokenize(text).map(({ kind, text: piece, start }) => {
        const hasError = start <= errorAt && errorAt < start + piece.length;
        return (
          <span key={start} data-fault={hasError || undefined} className={clsx(COLORS[kind], hasError && ERROR_STYLE)}>
            {piece}
          </span>
        );
      })}
      {errorAt >= text.length && (
        <span data-fault className={ERROR_STYLE}>
          {"\u00a0"}
        </span>
      )}
    </>
  );
}
