import { uniqueBy } from "@/lib/util/collections";
import type { Frame } from "./frames";
import type { Exception } from "./parse";
import { templateOf } from "../message-template";

/** Saved links and triage refer to hashes, so any change to what this file returns needs a new version. */
export const HASH_VERSION = 1;

/** V8 keeps ten frames by default, so only the first few are there whatever else is on the stack. */
const FRAMES_HASHED = { node: 3, java: 5, python: 5 };

/** What is hashed of one exception in a cause chain. */
export interface HashedException {
  type?: string;
  code?: string;
  frames: Frame[];
  /** The stable part of the message, where the frames alone do not tell one error from another. */
  reason?: string;
}

export interface Grouping {
  exceptions: HashedException[];
  /** The frames could be any program's, so each service gets a group of its own. */
  byService: boolean;
}

const isAnonymous = (frame: Frame): boolean => frame.identity.endsWith(":");
const sameFunction = (a: Frame, b: Frame): boolean => a.identity === b.identity;
const fileOf = (frame: Frame): string => frame.identity.slice(0, frame.identity.lastIndexOf(":"));
const distinct = (frames: Frame[]): Frame[] => uniqueBy(frames, ({ identity }) => identity);

/** A stack can overflow at any function of a recursive cycle, so the cycle's functions are sorted by name. */
function cycleOf(frames: Frame[]): Frame[] {
  const members = distinct(frames).slice(0, 50);
  const looping = members.filter((member) => frames.filter((frame) => sameFunction(frame, member)).length > 1);
  return (looping.length ? looping : members.slice(0, 1)).toSorted((a, b) => (a.identity < b.identity ? -1 : 1));
}

/** Drops the frames from the first repeat on, since deeper recursion would push them out of V8's ten frames. */
function upToRecursion(frames: Frame[]): Frame[] {
  const repeats = (a: Frame, b: Frame): boolean => (isAnonymous(a) ? a.text === b.text : sameFunction(a, b));
  const top = frames.slice(0, 20);
  const again = top.findIndex((frame, i) => top.slice(0, i).some((earlier) => repeats(earlier, frame)));
  return again < 0 ? top : top.slice(0, again);
}

/** Each function counts once, which makes recursion depth irrelevant. */
function hashedFramesOf({ frames, type = "", message }: Exception): Frame[] {
  const app = frames.filter((frame) => frame.origin === "app");
  const candidates = app.length ? app : frames.filter((frame) => frame.origin === "library");
  if (/StackOverflowError|RecursionError/.test(type) || message.startsWith("Maximum call stack")) {
    return cycleOf(candidates);
  }
  const platform = candidates[0]?.platform ?? "java";
  return distinct(platform === "node" ? upToRecursion(candidates) : candidates).slice(0, FRAMES_HASHED[platform]);
}

const STATUS_OR_CODE = /\bE[A-Z]{4,}\b|(?<=\b(?:status|code|HTTP)\D{1,8})[1-5]\d\d\b|(?<=^\[?)[45]\d\d(?=[ :\]])/;

function reasonOf({ message }: Exception, frames: Frame[]): string | undefined {
  const [top] = frames;
  if (top?.origin !== "app") {
    // Library frames alone do not tell a refused call from a 409 or a 504.
    return STATUS_OR_CODE.exec(message.slice(0, 500))?.[0] ?? (top?.platform === "java" ? "" : templateOf(message));
  }
  // The inline handlers of one file all look alike, unless a named function of that file is among the frames.
  if (frames.some((frame) => !isAnonymous(frame) && fileOf(frame) === fileOf(top))) return undefined;
  if (!isAnonymous(top)) return undefined;
  const property = /\((?:reading|setting) '([a-z_][A-Za-z_]*)'\)/.exec(message)?.[1];
  return property ? templateOf(message).replace("<*>", property) : templateOf(message);
}

const signatureOf = ({ type, code, frames, reason }: HashedException): string =>
  [type, code, ...frames.map((frame) => frame.identity), reason].join("|");

export function groupingOf(chain: Exception[]): Grouping {
  const hashed = chain
    .filter(({ suppressed }) => !suppressed)
    .map((exception) => {
      const frames = hashedFramesOf(exception);
      const type = exception.type?.replace(/\$\d+/g, "$");
      return { type, code: exception.code, frames, reason: reasonOf(exception, frames) };
    });
  // Recursion can wrap an error once for each level.
  const exceptions = uniqueBy(hashed, signatureOf);
  const app = exceptions.flatMap(({ frames }) => frames.filter(({ origin }) => origin === "app"));
  // One Java frame identifies a program by its package. Other frames have only a file and a function, so two are needed.
  return { exceptions, byService: app.length < (app[0]?.platform === "java" ? 1 : 2) };
}

/** The text whose hash names a stack's group. */
export function stackSignature(chain: Exception[], service: string): string {
  const { exceptions, byService } = groupingOf(chain);
  return [byService ? service : "", ...exceptions.map(signatureOf)].join("\n");
}
