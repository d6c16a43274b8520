import { useState, type PointerEvent } from "react";
import { clamp } from "@/lib/util/numbers";

/** A position in an element, from 0 to 1 across and down. */
export interface Point {
  x: number;
  y: number;
}

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

const MAX_CLICK_PX = 5;

export function pointOf({ currentTarget, clientX, clientY }: PointerEvent): Point {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  return { x: clamp((clientX - left) / width, 0, 1), y: clamp((clientY - top) / height, 0, 1) };
}

const boxOf = (a: Point, b: Point): Box => ({
  left: Math.min(a.x, b.x),
  right: Math.max(a.x, b.x),
  top: Math.min(a.y, b.y),
  bottom: Math.max(a.y, b.y),
});

/** Dragging over an element marks a box. A drag of a few pixels is a click. */
export function useBrush(onBrush: (box: Box) => void, onClick?: (event: PointerEvent) => void) {
  const [drag, setDrag] = useState<{ from: Point; to: Point }>();
  const handlers = {
    onPointerDown(event: PointerEvent): void {
      if (event.button !== 0) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      setDrag({ from: pointOf(event), to: pointOf(event) });
    },
    onPointerMove: (event: PointerEvent): void => drag && setDrag({ ...drag, to: pointOf(event) }),
    onPointerCancel: (): void => setDrag(undefined),
    onPointerUp(event: PointerEvent): void {
      if (!drag) return;
      setDrag(undefined);
      const box = boxOf(drag.from, pointOf(event));
      if ((box.right - box.left) * event.currentTarget.clientWidth > MAX_CLICK_PX) onBrush(box);
      else onClick?.(event);
    },
  };
  return { box: drag && boxOf(drag.from, drag.to), handlers };
}
