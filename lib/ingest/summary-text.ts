import { counted, formatInteger } from "@/lib/util/text";
import type { SourceSummary } from "./ingest";

/** Such as "2,500 events (nginx-pipe), 3 unread lines kept as plain text". */
export function describeSummary({ formats, events, duplicates, unread, resumedAt }: SourceSummary): string {
  const names = Object.keys(formats).sort((a, b) => formats[b]! - formats[a]!);
  return [
    counted(events, "event") + (names.length ? ` (${names.join(", ")})` : ""),
    unread ? `${counted(unread, "unread line")} kept as plain text` : events && "no unread lines",
    duplicates && `${duplicates === events ? "all" : formatInteger(duplicates)} stored before`,
    resumedAt && `after ${counted(resumedAt, "line")} stored before`,
  ]
    .filter(Boolean)
    .join(", ");
}
