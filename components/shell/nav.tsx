import { Menu } from "lucide-react";
import { usePathname, useSearchParams } from "next/navigation";
import { useId } from "react";
import { Button } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import { withParams } from "@/components/ui/urls";
import { PAGES } from "./pages";

/** The pages as tabs. A phone has no room for the tabs, so it gets a button that opens a list. */
export function Nav() {
  const here = usePathname();
  const params = useSearchParams();
  const listId = useId();
  const range = { from: params.get("from"), to: params.get("to"), tz: params.get("tz") };
  const current = PAGES.find(({ path, subpages }) => here === path || (subpages && here.startsWith(subpages)));
  const links = (className: string) =>
    PAGES.map((page) => (
      <Link
        key={page.path}
        href={withParams(page.path, page.hasTimeRange ? range : { tz: range.tz })}
        aria-current={page === current ? "page" : undefined}
        className={`flex items-center font-medium text-muted hover:text-ink aria-[current]:text-ink ${className}`}
      >
        {page.title}
      </Link>
    ));

  return (
    <nav aria-label="Pages" className="flex h-full min-w-0 flex-1 items-center">
      <div className="flex h-full overflow-x-auto [scrollbar-width:none] max-md:hidden">
        {links("border-y-2 border-transparent px-2.5 aria-[current]:border-b-accent")}
      </div>
      <Button variant="ghost" icon={Menu} popoverTarget={listId} className="md:hidden">
        {current?.title ?? "Pages"}
      </Button>
      <div
        id={listId}
        popover="auto"
        onClick={({ currentTarget }) => currentTarget.hidePopover()}
        className="floating top-11 left-3 w-56 p-1 md:hidden"
      >
        {links("h-10 rounded px-3 aria-[current]:bg-raised")}
      </div>
    </nav>
  );
}
