import { sendJson, useApiMutation } from "@/components/ui/api";
import type { Dashboard } from "@/lib/dashboards/schema";

export interface Saving {
  busy: boolean;
  save(changes: Partial<Dashboard>, then?: () => void): void;
}

/** Saves each change at once. When that fails, as it does if somebody else saved first, `reload` fetches the current revision. */
export function useSaving(dashboard: Dashboard, reload: () => void): Saving {
  const { mutate, isPending } = useApiMutation(
    (changed: Dashboard) => sendJson("PUT", "/api/dashboards/{id}", { params: { id: changed.id }, body: changed }),
    "/api/dashboards",
  );
  return {
    busy: isPending,
    save: (changes, then) => mutate({ ...dashboard, ...changes }, { onSuccess: then, onError: reload }),
  };
}
