import { withParams, type Params } from "@/components/ui/urls";
import type { Bucket } from "@/lib/red/figures";

/** The list of the requests behind a point. `filter` holds parameters of `/traces`. */
export function requestsUrl({ time, end }: Bucket, filter: Params): string {
  return withParams("/traces", { ...filter, from: new Date(time).toISOString(), to: new Date(end).toISOString() });
}
