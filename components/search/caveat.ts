import type { Warning } from "@/lib/util/problem";

/** The warnings that make a response's counts inexact, as one text. An unknown field does not make them inexact. */
export function caveatOf(warnings: Warning[] = []): string {
  return warnings
    .filter(({ code }) => code !== "unknown_field")
    .map(({ message }) => message)
    .join(" ");
}
