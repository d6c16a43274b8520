import type { Frame } from "./frames";
import type { Exception } from "./stack";
import { templateOf } from "./template";

/** Links and triage hold hashes: any change to what this file returns needs a new version. */
export const HASH_VERSION = 1;

/** V8 keeps ten frames by default, so only the first few are there whatever else is on the stack. */
const FRAMES_HASHED = { node: 3, java: 5, python: 5 };

/** The frames that decide an exception's group. Each counts once, which makes recursion depth irrelevant. */
export function decidingFrames({ frames, type }: Exception): Frame[] {
  const app = frames.filter((frame) => frame.origin === "app");
  const candidates = app.length ? app : frames.filter((frame) => frame.origin === "library");
  const distinct = candidates.filter((frame, i) => candidates.findIndex((f) => f.identity === frame.identity) === i);
  if (type && /StackOverflowError|RecursionError/.test(type)) return cycleOf(candidates, distinct);
  return distinct.slice(0, FRAMES_HASHED[distinct[0]?.platform ?? "java"]);
}

/** An overflow can strike anywhere in its loop, so the loop's members are taken in name order. */
function cycleOf(frames: Frame[], distinct: Frame[]): Frame[] {
  const looping = distinct.filter(({ identity }) => frames.filter((frame) => frame.identity === identity).length > 1);
  return (looping.length ? looping : distinct.slice(0, 1)).toSorted((a, b) => (a.identity < b.identity ? -1 : 1));
}

function describe(exception: Exception): string {
  const overflow = exception.message.startsWith("Maximum call stack");
  const frames = decidingFrames(overflow ? { ...exception, type: "StackOverflowError" } : exception);
  const parts = [exception.type?.replace(/\$\d+/g, "$"), exception.code, ...frames.map((frame) => frame.identity)];
  if (frames[0]?.origin !== "app") {
    // Library frames alone do not tell a refused call from a 409 or a 504.
    const reason = /\bE[A-Z]{4,}\b|(?<=\b(?:status|code|HTTP)\D{1,8})[1-5]\d\d\b/.exec(exception.message.slice(0, 500));
    parts.push(reason?.[0] ?? (frames[0]?.platform === "java" ? "" : templateOf(exception.message)));
  }
  return parts.join("|");
}

/** The text whose hash names a stack's group. */
export function stackSignature(chain: Exception[]): string {
  const links = chain.filter((exception) => !exception.suppressed).map(describe);
  return [...new Set(links)].join("\n");
}
