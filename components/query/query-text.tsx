import clsx from "clsx";
import { tokenize, type TokenKind } from "@/lib/query/editor/tokens";

const COLORS: Partial<Record<TokenKind, string>> = {
  field: "text-accent",
  operator: "text-muted",
  bracket: "text-muted",
  keyword: "text-ok",
};

const ERROR_STYLE = "bg-danger/15 underline decoration-danger decoration-wavy underline-offset-4";

/** A query in colour. `faultAt` marks the token at which it goes wrong, or the place after its end. */
export function QueryText({ text, faultAt = NaN }: { text: string; faultAt?: number }) {
  return (
    <>
      {tokenize(text).map(({ kind, text: piece, start }) => {
        const faulty = start <= faultAt && faultAt < start + piece.length;
        return (
          <span key={start} data-fault={faulty || undefined} className={clsx(COLORS[kind], faulty && ERROR_STYLE)}>
            {piece}
          </span>
        );
      })}
      {faultAt >= text.length && (
        <span data-fault className={ERROR_STYLE}>
          {"\u00a0"}
        </span>
      )}
    </>
  );
}
