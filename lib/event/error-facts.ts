import { hash } from "node:crypto";
import { exceptionNamedIn } from "./error-title";
import { compact } from "@/lib/util/collections";
import type { ErrorFields, HashBasis, LogEvent } from "./event";
import { HASH_VERSION, stackSignature } from "./stacks/grouping";
import { isFailureLevel } from "./levels";
import { parseStack } from "./stacks/parse";
import { templateOf } from "./message-template";

/** What a line itself says about its error. */
export interface StatedError {
  type?: string;
  message?: string;
  stack?: string;
}

type Context = Pick<LogEvent, "level" | "service" | "message" | "kind" | "http">;

function hashedFacts(basis: HashBasis, signature: string, stated: StatedError): ErrorFields {
  const digest = hash("sha1", `${HASH_VERSION}\n${basis}\n${signature}`, "hex").slice(0, 16);
  return {
    ...compact({ ...stated, message: stated.message || undefined }),
    hash: digest,
    hashVersion: HASH_VERSION,
    basis,
  };
}

function statusFacts({ service, kind, http }: Context, stack: string | undefined): ErrorFields {
  const message = `${kind === "call" ? "Call to " : ""}${http?.route ?? "Request"} answered ${http?.status}`;
  return hashedFacts("status", `${service}|${message}`, { type: `HTTP ${http?.status}`, message, stack });
}

/** An event's error, with the hash of its group. Undefined for a line that reports no error. */
export function errorFactsOf(event: Context, stated: StatedError): ErrorFields | undefined {
  const failedStatus = (event.http?.status ?? 0) >= 500;
  const chain = stated.stack ? parseStack(stated.stack) : [];
  const [outer] = chain;
  const type = outer?.type && outer.type !== "Error" ? outer.type : (stated.type ?? outer?.type);
  const message = (outer?.message || stated.message)?.slice(0, 2000);
  if (chain.some((exception) => exception.frames.length)) {
    // pino-http invents an Error for every 5xx; its stack is the logger's own, and says nothing of the cause.
    const invented = failedStatus && /^failed with status code \d+$/.test(message ?? "");
    if (invented) return statusFacts(event, stated.stack);
    return hashedFacts("stack", stackSignature(chain, event.service), { type, message, stack: stated.stack });
  }
  if (!isFailureLevel(event.level)) return undefined;
  if (failedStatus && event.kind && !type && !message) return statusFacts(event, undefined);
  const text = message || event.message.slice(0, 2000);
  const signature = [event.service, type, templateOf(text)].join("|");
  // An exception that the text names gives only the title. Version 1 of the hash is of the whole text.
  const named = type ? undefined : exceptionNamedIn(text);
  return hashedFacts("message", signature, {
    type: named?.type ?? type,
    message: named?.message ?? text,
    stack: stated.stack,
  });
}
