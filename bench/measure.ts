import type { ChildProcess } from "node:child_process";
import { openSync, readFileSync } from "node:fs";
import { median } from "@/lib/util/numbers";
import { startProcess, type StartedProcess } from "@/testing/process.mjs";

/** Prints a row of the table: what was measured, Spoor's figure, and a figure to compare it with. */
export type Report = (what: string, spoor: string, comparison?: string) => void;

export const whole = (value: number): string => Math.round(value).toLocaleString("en");
export const ms = (value: number): string => `${value < 10 ? value.toFixed(1) : whole(value)} ms`;
export const mb = (value: number): string => `${whole(value)} MB`;

export const p50 = (values: number[]): number => median(values) ?? NaN;
export const p99 = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * 0.99)] ?? NaN;

/** How long some work takes, in milliseconds. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** The time of a first run, and the median time of `runs` more. Each run gets its number, with which to vary its query. */
export async function firstAndLaterMs(runs: number, work: (run: number) => Promise<unknown>) {
  const times: number[] = [];
  for (let run = 0; run <= runs; run++) times.push(await timed(() => work(run)));
  return { first: times[0]!, later: p50(times.slice(1)) };
}

/** `VmRSS` is a process's resident memory now, and `VmHWM` its peak. Both are 0 once the process has ended. */
export function memoryMb({ pid }: ChildProcess, figure: "VmRSS" | "VmHWM"): number {
  try {
    const kibibytes = new RegExp(`${figure}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
    return (Number(kibibytes ?? 0) * 1024) / 1e6;
  } catch {
    return 0;
  }
}

/** The time and peak memory of a process that runs to its end. It throws if the process fails. */
export async function measureProcess(start: () => StartedProcess) {
  const began = performance.now();
  const { child, output, exited } = start();
  let peakMb = 0;
  const sampler = setInterval(() => (peakMb = Math.max(peakMb, memoryMb(child, "VmHWM"))), 100);
  const code = await exited;
  clearInterval(sampler);
  if (code) throw new Error(`${child.spawnfile} ended with ${code}:\n${(output.stdout + output.stderr).slice(-4000)}`);
  return { elapsedMs: performance.now() - began, peakMb };
}

/** Measures a program that Spoor is compared with. `inputFile` is given to it as its standard input. */
export function measurePeer(
  program: string,
  args: string[],
  { inputFile, env }: { inputFile?: string; env?: Record<string, string> } = {},
) {
  const stdin = inputFile ? openSync(inputFile, "r") : "ignore";
  return measureProcess(() =>
    startProcess(program, args, { stdio: [stdin, "pipe", "pipe"], env: { ...process.env, ...env } }),
  );
}
