import type { NewEvent } from "@/lib/event/event";
import { packRows, type PackedRows } from "./embedded/pack";

/** Names a store's packed form. It can be sent to a worker thread. */
export type Packing = { store: "embedded" };

/** Events as one store wants them. `bytes.buffer` can be transferred between threads; copying the events would cost more than storing them. */
export type Packed = PackedRows;

export function pack(events: NewEvent[], _packing: Packing): Packed {
  return packRows(events);
}
