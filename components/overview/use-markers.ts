import { useApi } from "@/components/ui/api";
import type { Params } from "@/components/ui/urls";
import type { Marker } from "@/lib/red/changes/markers";

/** The restarts and releases to mark on charts. The list is empty until they load, so that no chart waits for them. */
export function useMarkers(range: Params | false, service?: string): Marker[] {
  const markers = useApi("/api/overview/markers", range).data?.markers ?? [];
  return markers.filter((marker) => service === undefined || marker.service === service);
}
