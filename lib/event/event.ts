import type { CoreValues } from "./core-fields";

export type Scalar = string | number | boolean;

/** A line's own fields under dotted names. Integers too large for a double are kept as strings. */
export type Fields = Record<string, Scalar | Scalar[]>;

export type HttpFields = CoreValues<"http">;

/** What an error's hash was made from. `status` groups only say that a request or call failed. */
export const HASH_BASES = ["stack", "message", "status"] as const;
export type HashBasis = (typeof HASH_BASES)[number];

export interface ErrorFields extends CoreValues<"error"> {
  hash: string;
  hashVersion: number;
  basis: HashBasis;
}

/** One attempt of a proxy to reach an upstream server. */
export interface Attempt {
  address?: string;
  status?: number;
  durationMs?: number;
  /** The connection was never made, so no service saw this attempt. */
  unconnected?: boolean;
}

/** What a line tells about its span, from which timelines are built. */
export interface SpanHints extends CoreValues<"span"> {
  /** The call's number within its request, where services pass one on in a header. */
  seq?: number;
  parentSpanId?: string;
  /** The exact start, where the line states it. */
  startMs?: number;
  /** The line's time is not exact: it is cut to the whole second, or taken from an earlier line or from the shipper. */
  coarse?: boolean;
  proxy?: boolean;
  attempts?: Attempt[];
  /** The `host:port` that a call went to, and its name if the line gives one. */
  peer?: string;
  peerName?: string;
  /** The `host:port` or `:port` on which this service was reached. */
  address?: string;
  connection?: string;
}

/** One parsed record. Its core fields come from `CORE_FIELDS`; those that every event has are repeated here as required. */
export interface LogEvent extends CoreValues {
  id: string;
  /** Epoch milliseconds. */
  time: number;
  service: string;
  message: string;
  format: string;
  source: string;
  http?: HttpFields;
  error?: ErrorFields;
  span?: SpanHints;
  fields: Fields;
  /** The record as it was written, with its secrets redacted. */
  raw: string;
  /** Its place in the source: a line number, or a shipper's byte offset. */
  position: number;
  /** Breaks ties between equal times. In Spoor's own stores, the microsecond of ingest. */
  sequence: number;
}

/** An event on its way into a store, which gives it its sequence. */
export interface NewEvent extends Omit<LogEvent, "sequence"> {
  /** A fingerprint of the file's content, so that the file is recognised under any name. */
  stream: string;
}

export const PLAIN_FORMAT = "plain";
/** The event's own field that lists the kinds of secret that were redacted from it. */
export const REDACTED_FIELD = "spoor.redacted";

export function oldestFirst(a: LogEvent, b: LogEvent): number {
  return a.time - b.time || a.sequence - b.sequence || (a.id < b.id ? -1 : a.id > b.id ? 1 : 0);
}
