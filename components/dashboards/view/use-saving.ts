import { sendJson } from "@/components/ui/untyped-api";
import { useApiMutation } from "@/components/ui/api";
import type { Dashboard } from "@/lib/dashboards/model";
import { apiPathOf, DASHBOARDS_API } from "../api";

export interface Saving {
  busy: boolean;
  save(changes: Partial<Dashboard>, then?: () => void): void;
}

/** Saves each change at once. When somebody else got there first, `reload` fetches theirs. */
export function useSaving(dashboard: Dashboard, reload: () => void): Saving {
  const { mutate, isPending } = useApiMutation(
    (changed: Dashboard) => sendJson("PUT", apiPathOf(changed.id), changed),
    DASHBOARDS_API,
  );
  return {
    busy: isPending,
    save: (changes, then) => mutate({ ...dashboard, ...changes }, { onSuccess: then, onError: reload }),
  };
}
