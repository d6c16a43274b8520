import type { LogEvent } from "@/lib/event/event";
import type { Frame } from "@/lib/event/frames";
import { groupingOf } from "@/lib/event/grouping";
import { parseStack } from "@/lib/event/stack";
import { templateOf } from "@/lib/event/template";

const MAX_FRAMES = 300;

export interface FrameView extends Pick<Frame, "text" | "origin"> {
  /** It is part of the hash. */
  deciding: boolean;
}

export interface ExceptionView {
  type?: string;
  message: string;
  suppressed?: boolean;
  frames: FrameView[];
  /** Frames past the cap. */
  omitted: number;
}

export interface Anatomy {
  /** From the outermost exception to the root cause. */
  chain: ExceptionView[];
  /** What all events of the group have in common. */
  shared: { label: string; value: string }[];
  hashVersion: number;
}

function sharedByStack({ error, service }: LogEvent): Anatomy["shared"] {
  const { links, byService } = groupingOf(parseStack(error!.stack!));
  const parts = links.flatMap(({ type, code, frames, reason }, index) => [
    { label: index ? "Caused by" : "Type", value: [type, code].filter(Boolean).join(" ") },
    { label: "Thrown in", value: frames.map((frame) => frame.name).join(" ← ") },
    { label: "Message", value: reason ?? "" },
  ]);
  return [...parts, { label: "Service", value: byService ? service : "" }];
}

function sharedBy(event: LogEvent): Anatomy["shared"] {
  const { basis, type = "", message = "" } = event.error!;
  if (basis === "stack" && event.error!.stack) return sharedByStack(event);
  return [
    { label: "Service", value: event.service },
    { label: "Type", value: type },
    { label: "Message", value: basis === "status" ? message : templateOf(message) },
  ];
}

/** Takes one event of a group apart. */
export function anatomyOf(event: LogEvent): Anatomy {
  const { stack, basis, hashVersion } = event.error!;
  const exceptions = stack ? parseStack(stack) : [];
  const deciding = new Set(basis === "stack" ? groupingOf(exceptions).links.flatMap(({ frames }) => frames) : []);
  const chain = exceptions.map(({ type, message, suppressed, frames }) => ({
    type,
    message: message.slice(0, 2000),
    suppressed,
    frames: frames
      .slice(0, MAX_FRAMES)
      .map((frame) => ({ text: frame.text, origin: frame.origin, deciding: deciding.has(frame) })),
    omitted: Math.max(0, frames.length - MAX_FRAMES),
  }));
  return { chain, shared: sharedBy(event).filter(({ value }) => value), hashVersion };
}
