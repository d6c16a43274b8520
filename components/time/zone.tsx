import { useQueryState } from "nuqs";
import { createContext, useContext, type ReactNode } from "react";
import { useHydrated } from "@/components/ui/browser";
import { isKnownZone } from "./format";

let ownZone: string | undefined;
export const browserZone = (): string => (ownZone ??= Intl.DateTimeFormat().resolvedOptions().timeZone);

const UrlZone = createContext<string | undefined>(undefined);

/** Subscribes to the URL's `tz` once for the whole page. A subscription in each row would make scrolling slow. */
export function ZoneProvider({ children }: { children: ReactNode }) {
  const [zone] = useQueryState("tz");
  return <UrlZone value={zone && isKnownZone(zone) ? zone : undefined}>{children}</UrlZone>;
}

/** The zone that times are shown in: the URL's, or else the browser's. */
export function useZone(): string {
  const hydrated = useHydrated();
  return useContext(UrlZone) ?? (hydrated ? browserZone() : "UTC");
}
