/** Why a response may be incomplete or inexact. */
export interface Warning {
  code: string;
  message: string;
}

export function uniqueWarnings(...lists: Warning[][]): Warning[] {
  return [...new Map(lists.flat().map((warning) => [warning.message, warning])).values()];
}

/** An error whose message is written for the user. A route sends it with `status` as the HTTP status. */
export class Problem extends Error {
  override readonly name = "SpoorProblem";

  constructor(
    readonly code: string,
    message: string,
    readonly status = 400,
    readonly details?: Record<string, unknown>,
  ) {
    super(message);
  }
}

/** The command and the routes are separate bundles, each with its own `Problem` class, so `instanceof` would fail. */
export function isProblem(error: unknown): error is Problem {
  return error instanceof Error && error.name === "SpoorProblem";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and most libraries put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}
