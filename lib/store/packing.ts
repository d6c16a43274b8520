import type { NewEvent } from "@/lib/event/event";
import { packDocuments, type PackedDocuments } from "./elasticsearch/own/pack";
import { packRows, type PackedRows } from "./embedded/pack";

/** Names a store's packed form. It can be sent to a worker thread. */
export type Packing = { store: "embedded" | "elasticsearch" };

/** Events as one store wants them. `bytes.buffer` can be transferred between threads; copying the events would cost more than storing them. */
export type Packed = PackedRows | PackedDocuments;

export function pack(events: NewEvent[], { store }: Packing): Packed {
  return store === "embedded" ? packRows(events) : packDocuments(events);
}
