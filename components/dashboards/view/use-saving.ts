import { sendJson, useApiMutation } from "@/components/ui/api";
import type { Dashboard } from "@/lib/dashboards/schema";

export type Saving = ReturnType<typeof useSaving>;

/** Saves each change at once. When that fails, as it does if somebody else saved first, `reload` fetches the current revision. */
export function useSaving(dashboard: Dashboard, reload: () => void) {
  const { mutate, isPending } = useApiMutation(
    (changed: Dashboard) => sendJson("PUT", "/api/dashboards/{id}", { params: { id: changed.id }, body: changed }),
    "/api/dashboards",
  );
  const save = (changes: Partial<Dashboard>, onSuccess?: () => void): void =>
    mutate({ ...dashboard, ...changes }, { onSuccess, onError: reload });
  return { busy: isPending, save };
}
