import { clamp } from "@/lib/util/numbers";

/** Milliseconds from the request's start. */
export type ZoomWindow = [from: number, to: number];

const MIN_WINDOW_MS = 1;

/** Where times fall on the part of a request that is in view. */
export interface Scale {
  window: ZoomWindow;
  /** 0 at the left edge and 1 at the right, and beyond them for a time that is out of view. */
  at(time: number): number;
}

export function scaleOf(start: number, window: ZoomWindow): Scale {
  return { window, at: (time) => (time - start - window[0]) / (window[1] - window[0]) };
}

/** The window moved and widened as far as it takes to lie within the request. */
export function clampWindow([from, to]: ZoomWindow, extentMs: number): ZoomWindow {
  const width = clamp(to - from, Math.min(MIN_WINDOW_MS, extentMs), extentMs);
  const start = clamp(from, 0, extentMs - width);
  return [start, start + width];
}

export function scaleWindow([from, to]: ZoomWindow, factor: number): ZoomWindow {
  const [middle, half] = [(from + to) / 2, ((to - from) * factor) / 2];
  return [middle - half, middle + half];
}

/** Round offsets within the window, at most about `count`. */
export function ticksOf([from, to]: ZoomWindow, count: number): number[] {
  const rough = (to - from) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((size) => size * power >= rough)! * power;
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

const OFFSET_FORMAT = new Intl.NumberFormat("en", { maximumFractionDigits: 4 });

/** Keeps the digits that tell neighbouring ticks apart, however far in the zoom is. */
export const tickLabel = (ms: number): string =>
  ms >= 1000 ? `${OFFSET_FORMAT.format(ms / 1000)} s` : `${OFFSET_FORMAT.format(ms)} ms`;
