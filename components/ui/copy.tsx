import { Copy } from "lucide-react";
import { IconButton } from "./button";
import { notify } from "./toast";

/** The fallback for a page served over plain HTTP, where browsers do not offer the clipboard API. */
function copyBySelection(text: string): boolean {
  const onCopy = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", onCopy, { once: true });
  return document.execCommand("copy");
}

export async function copyText(text: string, done = "Copied"): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    if (!copyBySelection(text)) return notify("The browser did not let Spoor copy.", true);
  }
  notify(done);
}

export function CopyButton({ text, label, className }: { text: string; label: string; className?: string }) {
  return <IconButton small icon={Copy} label={label} className={className} onClick={() => copyText(text)} />;
}
