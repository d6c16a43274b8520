"use client";
import { Command, Keyboard, SunMoon } from "lucide-react";
import { useTheme } from "next-themes";
import { lazy, Suspense, useContext, useState } from "react";
import { Account } from "@/components/auth/account";
import { Badge } from "@/components/ui/badges";
import { IconButton } from "@/components/ui/button";
import { useHotkeys } from "@/components/ui/hotkeys";
import { Link } from "@/components/ui/link";
import { SessionContext } from "@/components/ui/session";
import { Nav } from "./nav";
import { Activity, StoreStatus } from "./store-status";

const KeyHelp = lazy(() => import("./key-help"));
const CommandPalette = lazy(() => import("./command-palette"));

function Logo() {
  return (
    <Link
      href="/"
      aria-label="Spoor"
      className="mr-1 flex shrink-0 items-center gap-2 text-[15px] font-semibold tracking-tight sm:mr-3"
    >
      <svg viewBox="0 0 20 20" width={20} height={20} aria-hidden>
        <rect width={20} height={20} rx={5} className="fill-accent" />
        <path d="M5 6h10M7.5 10h6M10 14h2" strokeWidth={2.2} strokeLinecap="round" className="stroke-on-accent" />
      </svg>
      <span className="max-sm:hidden">Spoor</span>
    </Link>
  );
}

export function TopBar() {
  const { principal, demo } = useContext(SessionContext);
  const { resolvedTheme, setTheme } = useTheme();
  const [open, setOpen] = useState<"help" | "palette">();
  const openHelp = (): void => setOpen("help");
  const openPalette = (): void => setOpen("palette");
  const close = (): void => setOpen(undefined);
  useHotkeys([
    { keys: ["?"], label: "Show this help", run: openHelp },
    { keys: ["mod+k"], label: "Open the command palette", run: () => Boolean(principal) && openPalette() },
  ]);

  return (
    <header className="relative flex h-11 shrink-0 items-center gap-1 border-b bg-surface pr-2 pl-3 sm:pl-4">
      <Logo />
      {principal ? <Nav /> : <div className="flex-1" />}
      {principal && <StoreStatus />}
      {demo && (
        <Badge tone="accent" title="A simulated shop. Start Spoor with a path or --es URL to see your own logs.">
          Demo
        </Badge>
      )}
      {principal && (
        <IconButton icon={Command} label="Command palette" className="max-sm:hidden" onClick={openPalette} />
      )}
      <IconButton icon={Keyboard} label="Keyboard shortcuts" className="max-md:hidden" onClick={openHelp} />
      <IconButton
        icon={SunMoon}
        label="Switch theme"
        onClick={() => setTheme(resolvedTheme === "dark" ? "light" : "dark")}
      />
      {principal && <Account principal={principal} />}
      <Activity />
      <Suspense>
        {open === "help" && <KeyHelp onClose={close} />}
        {open === "palette" && <CommandPalette onClose={close} />}
      </Suspense>
    </header>
  );
}
