"use client";
import { usePathname, useSearchParams } from "next/navigation";
import { useEffect, useRef } from "react";
import { Link } from "@/components/ui/link";
import { withParams } from "@/components/ui/urls";
import { PAGES } from "./pages";

export function Nav() {
  const here = usePathname();
  const params = useSearchParams();
  const range = { from: params.get("from"), to: params.get("to"), tz: params.get("tz") };
  const nav = useRef<HTMLElement>(null);
  // On a phone the bar scrolls, and the current page may be off its end.
  useEffect(() => {
    const current = nav.current?.querySelector<HTMLElement>("[aria-current]");
    if (current)
      nav.current?.scrollTo({ left: current.offsetLeft - (nav.current.clientWidth - current.clientWidth) / 2 });
  }, [here]);

  return (
    <nav
      ref={nav}
      aria-label="Pages"
      className="relative flex h-full min-w-0 flex-1 overflow-x-auto [scrollbar-width:none] max-md:mask-x-from-[calc(100%-12px)]"
    >
      {PAGES.map(({ path, title, also, timed }) => (
        <Link
          key={path}
          href={withParams(path, timed ? range : { tz: range.tz })}
          aria-current={here === path || (also && here.startsWith(also)) ? "page" : undefined}
          className="flex items-center border-y-2 border-transparent px-2.5 font-medium text-muted hover:text-ink aria-[current]:border-b-accent aria-[current]:text-ink"
        >
          {title}
        </Link>
      ))}
    </nav>
  );
}
