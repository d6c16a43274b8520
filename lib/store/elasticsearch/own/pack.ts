import type { NewEvent } from "@/lib/event/event";
import { toDocument } from "./document";

/** Events as documents, one on each line, that still lack what only the writer knows. */
export interface PackedDocuments {
  bytes: Uint8Array<ArrayBuffer>;
  heads: Pick<NewEvent, "id" | "time" | "stream">[];
}

export function packDocuments(events: NewEvent[]): PackedDocuments {
  const bytes = new TextEncoder().encode(events.map((event) => JSON.stringify(toDocument(event))).join("\n"));
  return { bytes, heads: events.map(({ id, time, stream }) => ({ id, time, stream })) };
}

/** The documents as text, numbered from this microsecond of ingest. */
export function numberDocuments({ bytes }: PackedDocuments, firstSequence: number): string[] {
  const ingested = new Date(firstSequence / 1000).toISOString();
  // `event` is a document's last key, so this goes inside it.
  const numbered = (line: string, i: number): string =>
    `${line.slice(0, -2)},"sequence":${firstSequence + i},"ingested":"${ingested}"}}`;
  return new TextDecoder().decode(bytes).split("\n").map(numbered);
}
