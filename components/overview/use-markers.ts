import { useApi } from "@/components/ui/untyped-api";
import type { Params } from "@/components/ui/urls";
import type { Marker } from "@/lib/red/changes/markers";

/** Restarts and releases, for charts. They are a nicety, so a chart does not wait for them. */
export function useMarkers(range: Params | false, service?: string): Marker[] {
  const markers = useApi<{ markers: Marker[] }>("/api/overview/markers", range).data?.markers ?? [];
  return markers.filter((marker) => service === undefined || marker.service === service);
}
