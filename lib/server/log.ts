import { openSync } from "node:fs";
import pino, { type Logger } from "pino";
import type { Config } from "@/lib/config/config";
import { messageOf, Problem } from "@/lib/util/problem";

export type { Logger };

function openDestination(place: string): number {
  try {
    return place === "-" ? 1 : openSync(place, "a", 0o600);
  } catch (error) {
    throw new Problem(
      "bad_config",
      `--log: cannot write to ${place} (${messageOf(error)}). Name another file, or - for standard output.`,
    );
  }
}

/** Spoor's own log, as JSON lines. With no `log` setting only warnings and errors are written, to standard error. */
export function openLog({ log: place }: Config): Logger {
  const destination = pino.destination({ dest: place ? openDestination(place) : 2, sync: true, maxLength: 1 << 20 });
  // A full disk or a closed pipe must not take the server down with its log.
  destination.on("error", () => undefined);
  return pino({ name: "spoor", level: place ? "info" : "warn" }, destination);
}
