import { Highlighted } from "./highlighted";

const CHUNK = /[^]{1,20000}/gu;
const LAZY_LAYOUT = "[contain-intrinsic-height:auto_5000px] [content-visibility:auto]";

/** Text of any length. The browser lays out only the chunks that are in view, and only the first is highlighted. */
export function LongText({ text, field }: { text: string; field?: string }) {
  const chunks = text.match(CHUNK) ?? [];
  return (
    <div className="font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap">
      {chunks.map((chunk, index) => (
        <div key={index} className={index ? LAZY_LAYOUT : undefined}>
          {index ? chunk : <Highlighted text={chunk} field={field} />}
        </div>
      ))}
    </div>
  );
}
