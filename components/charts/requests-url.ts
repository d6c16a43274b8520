import { withParams, type Params } from "@/components/ui/urls";
import type { Bucket } from "@/lib/red/series/axis";

export const bucketParams = ({ time, end }: Bucket): Params => ({
  from: new Date(time).toISOString(),
  to: new Date(end).toISOString(),
});

/** The URL that lists a bucket's requests. `filter` holds parameters of `/traces`. */
export const requestsUrl = (bucket: Bucket, filter: Params): string =>
  withParams("/traces", { ...filter, ...bucketParams(bucket) });
