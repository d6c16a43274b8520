import type { NewEvent } from "@/lib/event/event";
import { DocumentPacker, type PackedDocuments } from "./elasticsearch/own/pack";
import { RowEncoder, type RowBatch } from "./embedded/write/encoder";
import type { Packer } from "./store";

/** Names a store's packed form. It can be sent to a worker thread. */
export type Packing = { store: "embedded" } | { store: "elasticsearch"; prefix: string };

/** Events as one store wants them. `bytes.buffer` can be transferred between threads; copying the events would cost more than storing them. */
export type Packed = RowBatch | PackedDocuments;

export function packerFor(packing: Packing): Packer<Packed> {
  return packing.store === "embedded" ? new RowEncoder() : new DocumentPacker(packing.prefix);
}

/** The events in a packer's form, unless they are in it already. */
export function packed<Form extends Packed>(events: NewEvent[] | Packed, packer: Packer<Form>): Form {
  if (!Array.isArray(events)) return events as Form;
  for (const event of events) packer.add(event);
  return packer.finish();
}
