import { sendJson, useSend } from "@/components/ui/api";
import type { Dashboard } from "@/lib/dashboards/model";
import { apiPathOf, DASHBOARDS } from "./requests";

export interface Saving {
  busy: boolean;
  save(changes: Partial<Dashboard>, then?: () => void): void;
}

/** Saves each change at once. When somebody else got there first, `reload` fetches theirs. */
export function useSaving(dashboard: Dashboard, reload: () => void): Saving {
  const { mutate, isPending } = useSend(
    (changed: Dashboard) => sendJson("PUT", apiPathOf(changed.id), changed),
    DASHBOARDS,
  );
  return {
    busy: isPending,
    save: (changes, then) => mutate({ ...dashboard, ...changes }, { onSuccess: then, onError: reload }),
  };
}
