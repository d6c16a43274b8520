import type { Warning } from "@/lib/util/problem";

/** Why an answer's figures may be off; empty when they are exact. An unknown field makes none of them wrong. */
export function caveatOf(warnings: Warning[] = []): string {
  return warnings
    .filter(({ code }) => code !== "unknown_field")
    .map(({ message }) => message)
    .join(" ");
}
