import { clamp } from "@/lib/util/numbers";

/** The part of a request that is in view, in milliseconds from its start. */
export type ZoomWindow = [from: number, to: number];

const MIN_WINDOW_MS = 1;

/** Maps times to positions in the window. */
export interface Scale {
  window: ZoomWindow;
  /** 0 at the left edge and 1 at the right, and beyond them for a time that is out of view. */
  at(time: number): number;
}

export function scaleOf(start: number, window: ZoomWindow): Scale {
  return { window, at: (time) => (time - start - window[0]) / (window[1] - window[0]) };
}

/** Moves and resizes a window as little as needed to lie within the request. */
export function clampWindow([from, to]: ZoomWindow, extentMs: number): ZoomWindow {
  const width = clamp(to - from, Math.min(MIN_WINDOW_MS, extentMs), extentMs);
  const start = clamp(from, 0, extentMs - width);
  return [start, start + width];
}

/** At most about `count` round offsets within the window. */
export function ticksOf([from, to]: ZoomWindow, count: number): number[] {
  const rough = (to - from) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((size) => size * power >= rough)! * power;
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

const OFFSET_FORMAT = new Intl.NumberFormat("en", { maximumFractionDigits: 4 });

/** Keeps enough digits to tell neighbouring ticks apart at any zoom. */
export const tickLabel = (ms: number): string =>
  ms >= 1000 ? `${OFFSET_FORMAT.format(ms / 1000)} s` : `${OFFSET_FORMAT.format(ms)} ms`;
