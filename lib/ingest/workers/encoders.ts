// The one place outside the command that knows both adapters. A function cannot be sent to a thread, so a job names its store.
import type { BatchEncoder } from "@/lib/store/batch";
import { DocumentEncoder } from "@/lib/store/elasticsearch/own/encoder";
import { RowEncoder } from "@/lib/store/embedded/write/encoder";
import type { LogStore } from "@/lib/store/store";

/** The store that a job's events are for. */
export interface StoreTarget {
  kind: LogStore["kind"];
  indexPrefix: string;
  /** Events before this time are past the retention period, and are left out. */
  oldest?: number;
}

export function encoderFor({ kind, indexPrefix }: StoreTarget): BatchEncoder {
  return kind === "embedded" ? new RowEncoder() : new DocumentEncoder(indexPrefix);
}
