import { Command } from "cmdk";
import { ArrowRight, Bookmark, ChartLine, Clock, Search, SunMoon, type LucideIcon } from "lucide-react";
import { useTheme } from "next-themes";
import { usePathname, useRouter } from "next/navigation";
import { useState } from "react";
import { useLocate } from "@/components/query/use-locate";
import { rangeLabel } from "@/components/time/range-label";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { serviceUrl, withParams } from "@/components/ui/urls";
import { PAGES } from "./pages";

interface Action {
  label: string;
  icon: LucideIcon;
  run(): void;
}

const RANGES = ["now-15m", "now-1h", "now-4h", "now-24h", "now-7d"];

function useActions(text: string): Record<string, Action[]> {
  const router = useRouter();
  const path = usePathname();
  const { params, link, zone, setRange } = useTimeRange();
  const { resolvedTheme, setTheme } = useTheme();
  const { mutate: locate } = useLocate();
  const saved = useApi("/api/saved-searches", {});
  const services = useApi("/api/fields/values", params && { ...params, fields: "service", limit: 100 });
  const goTo = (label: string, icon: LucideIcon, url: string): Action => ({ label, icon, run: () => router.push(url) });
  const hasTimeRange = PAGES.some((page) => page.hasTimeRange && page.path === path) || path.startsWith("/services/");
  const otherTheme = resolvedTheme === "dark" ? "light" : "dark";
  const groups = {
    "Go to": PAGES.map((page) => goTo(page.title, ArrowRight, withParams(page.path, page.hasTimeRange ? link : {}))),
    "Saved searches": (saved.data?.searches ?? []).map((search) =>
      goTo(search.name, Bookmark, `/search?${search.params}`),
    ),
    Services: (services.data?.fields[0]?.values ?? []).map(({ value }) =>
      goTo(value, ChartLine, serviceUrl(value, link)),
    ),
    "Time range": (hasTimeRange ? RANGES : []).map((from) => ({
      label: rangeLabel(from, "now", zone),
      icon: Clock,
      run: () => setRange(from, "now"),
    })),
    Appearance: [{ label: `Switch to the ${otherTheme} theme`, icon: SunMoon, run: () => setTheme(otherTheme) }],
  };
  const words = text.toLowerCase().split(/\s+/);
  const matches = ({ label }: Action): boolean => words.every((word) => label.toLowerCase().includes(word));
  return {
    ...Object.fromEntries(Object.entries(groups).map(([heading, actions]) => [heading, actions.filter(matches)])),
    Logs: text.trim() ? [{ label: `Find “${text.slice(0, 200)}”`, icon: Search, run: () => locate({ text }) }] : [],
  };
}

/** The Ctrl K palette of pages, saved searches, services and ranges. It is open for as long as it is rendered. */
export default function CommandPalette({ onClose }: { onClose(): void }) {
  const [text, setText] = useState("");
  const groups = Object.entries(useActions(text)).filter(([, actions]) => actions.length);
  return (
    <Command.Dialog
      open
      loop
      onOpenChange={onClose}
      shouldFilter={false}
      vimBindings={false}
      label="Command palette"
      overlayClassName="fixed inset-0 z-50 bg-black/40 dark:bg-black/60"
      contentClassName="floating fixed top-[12dvh] left-1/2 w-[calc(100vw-24px)] max-w-xl -translate-x-1/2"
    >
      <Command.Input
        value={text}
        onValueChange={setText}
        placeholder="Go to a page, a service or a saved search, or paste a request id"
        className="h-11 w-full border-b px-3.5 outline-none placeholder:text-faint"
      />
      <Command.List className="max-h-[min(26rem,60dvh)] scroll-py-8 overflow-y-auto p-1.5">
        {groups.map(([heading, actions]) => (
          <Command.Group
            key={heading}
            heading={<span className="block px-2 py-1 text-xs text-faint">{heading}</span>}
            value={heading}
          >
            {actions.map(({ label, icon: Icon, run }) => (
              <Command.Item
                key={label}
                value={`${heading} ${label}`}
                onSelect={() => {
                  run();
                  onClose();
                }}
                className="flex h-8 cursor-pointer items-center gap-2 rounded px-2 aria-selected:bg-accent/10"
              >
                <Icon size={14} aria-hidden className="shrink-0 text-faint" />
                <span className="truncate">{label}</span>
              </Command.Item>
            ))}
          </Command.Group>
        ))}
      </Command.List>
    </Command.Dialog>
  );
}
