import clsx from "clsx";
import { useMemo } from "react";
import { Breakable } from "@/components/ui/breakable";
import { countOf } from "@/components/ui/numbers";
import type { Frame } from "@/lib/event/stacks/frames";
import { groupingOf } from "@/lib/event/stacks/grouping";
import { parseStack, type Exception } from "@/lib/event/stacks/parse";

/** Splits frames into runs of application frames and runs of library frames. */
function runsOf(frames: Frame[]): Frame[][] {
  const runs: Frame[][] = [];
  for (const frame of frames) {
    const last = runs.at(-1);
    if (last && (last[0]!.origin === "app") === (frame.origin === "app")) last.push(frame);
    else runs.push([frame]);
  }
  return runs;
}

function Frames({ frames, hashed }: { frames: Frame[]; hashed: Set<Frame> }) {
  return frames.map((frame, index) => (
    <div
      key={index}
      title={hashed.has(frame) ? "This frame is part of the group's hash" : undefined}
      className={clsx(
        "border-l-2 py-0.5 pr-3 pl-6 font-mono text-xs wrap-anywhere",
        hashed.has(frame) ? "border-l-accent bg-accent/5" : "border-l-transparent",
        frame.origin !== "app" && "text-faint",
      )}
    >
      <Breakable text={frame.text.replace(/^at /, "")} />
    </div>
  ));
}

function ExceptionItem({ exception, role, hashed }: { exception: Exception; role?: string; hashed: Set<Frame> }) {
  const runs = runsOf(exception.frames);
  return (
    <li className="border-t pb-2 first:border-t-0">
      <p className="px-3 py-2 wrap-anywhere whitespace-pre-wrap">
        {role && <span className="mr-2 text-xs font-medium text-muted">{role}</span>}
        {exception.type && (
          <span className="mr-2 font-mono text-xs font-semibold text-danger">
            <Breakable text={exception.type} />
          </span>
        )}
        {exception.message}
      </p>
      {runs.map((frames, index) =>
        frames[0]!.origin === "app" ? (
          <Frames key={index} frames={frames} hashed={hashed} />
        ) : (
          <details key={index} open={runs.length === 1 && frames.length <= 12}>
            <summary className="py-1 pl-3.5 text-xs text-faint hover:text-ink">
              {countOf(frames.length, "library frame")}
            </summary>
            <Frames frames={frames} hashed={hashed} />
          </details>
        ),
      )}
    </li>
  );
}

/** A stack's cause chain, with the application's frames open and the rest folded. */
export function StackView({ stack, markHashed }: { stack: string; markHashed?: boolean }) {
  const chain = useMemo(() => parseStack(stack), [stack]);
  const hashed = new Set(markHashed ? groupingOf(chain).exceptions.flatMap(({ frames }) => frames) : []);
  const root = chain.findLast(({ suppressed }) => !suppressed);
  const roleOf = (exception: Exception): string =>
    exception.suppressed ? "Suppressed" : exception === root ? "Root cause" : "Caused by";
  return (
    <ol>
      {chain.map((exception, index) => (
        <ExceptionItem key={index} exception={exception} role={index ? roleOf(exception) : undefined} hashed={hashed} />
      ))}
    </ol>
  );
}
