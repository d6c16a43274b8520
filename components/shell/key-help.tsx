import { Dialog } from "@/components/ui/dialog";
import { activeHotkeys } from "@/components/ui/hotkeys";
import { Kbd } from "@/components/ui/badges";

const CAPTIONS: Record<string, string> = {
  ArrowUp: "↑",
  ArrowDown: "↓",
  ArrowLeft: "←",
  ArrowRight: "→",
  Escape: "Esc",
  " ": "Space",
};

const captionOf = (key: string): string =>
  CAPTIONS[key] ?? key.replace(/^mod\+(.)/, (_, letter: string) => `Ctrl/⌘ ${letter.toUpperCase()}`);

export default function KeyHelp({ onClose }: { onClose(): void }) {
  const hotkeys = new Map(activeHotkeys().map(({ label, keys }) => [label, keys]));
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <dl>
        {[...hotkeys].map(([label, keys]) => (
          <div key={label} className="flex items-center justify-between gap-4 border-t py-1.5">
            <dt>{label}</dt>
            <dd className="flex gap-1">
              {keys.map((key) => (
                <Kbd key={key}>{captionOf(key)}</Kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
