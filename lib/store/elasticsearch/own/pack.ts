import type { NewEvent } from "@/lib/event/event";
import type { Packer } from "../../store";
import { toDocument } from "./document";

/** Events as documents, one on each line, that still lack what only the writer knows. */
export interface PackedDocuments {
  bytes: Uint8Array<ArrayBuffer>;
  heads: Pick<NewEvent, "id" | "time" | "stream">[];
}

export class DocumentPacker implements Packer<PackedDocuments> {
  private readonly lines: string[] = [];
  private readonly heads: PackedDocuments["heads"] = [];

  add(event: NewEvent): void {
    this.lines.push(JSON.stringify(toDocument(event)));
    this.heads.push({ id: event.id, time: event.time, stream: event.stream });
  }

  finish(): PackedDocuments {
    return { bytes: new TextEncoder().encode(this.lines.join("\n")), heads: this.heads };
  }
}

/** The documents as text, numbered from this microsecond of ingest. */
export function numberDocuments({ bytes }: PackedDocuments, firstSequence: number): string[] {
  const ingested = new Date(firstSequence / 1000).toISOString();
  // `event` is a document's last key, so this goes inside it.
  const numbered = (line: string, i: number): string =>
    `${line.slice(0, -2)},"sequence":${firstSequence + i},"ingested":"${ingested}"}}`;
  return new TextDecoder().decode(bytes).split("\n").map(numbered);
}
