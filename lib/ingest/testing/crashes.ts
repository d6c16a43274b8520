import { appendFileSync, copyFileSync, renameSync, writeFileSync } from "node:fs";
import { JAVA_STACK } from "@/lib/formats/testing/lines";
import { line } from "./loading";

/** A program that logs records with stacks, stops in the middle of lines, and has its file rotated both ways. */
export function busyProgram(path) {
  let [records, unwritten, rotations] = [0, "", 0];
  let rotating = false;
  writeFileSync(path, "");
  const flush = () => {
    appendFileSync(path, unwritten);
    unwritten = "";
  };
  const timer = setInterval(() => {
    for (let added = 0; added < 3; added++) unwritten += line(records) + (records++ % 7 ? "" : `${JAVA_STACK}\n`);
    const part = (records * 37) % unwritten.length;
    appendFileSync(path, unwritten.slice(0, part));
    unwritten = unwritten.slice(part);
    if (records % 150 || !rotating) return;
    flush();
    (++rotations % 2 ? renameSync : copyFileSync)(path, `${path}.${rotations}`);
    writeFileSync(path, "");
  }, 40);
  return {
    /** Call once the file is being followed: what was rotated away before is not asked for. */
    beginRotating: () => void (rotating = true),
    /** Ends the program, and gives every line that it wrote, sorted. */
    stop() {
      clearInterval(timer);
      flush();
      const written = Array.from({ length: records }, (_, n) => line(n) + (n % 7 ? "" : JAVA_STACK));
      return linesOf(written);
    },
  };
}

/** The lines of these records, sorted. */
export const linesOf = (records) =>
  records
    .flatMap((text) => text.split("\n").map((one) => one.trim()))
    .filter(Boolean)
    .sort();

/** Each event's original text, from a running server. */
export async function exportedLines({ get }) {
  const records = [];
  for (let cursor; ;) {
    const page = await get("/api/search", { limit: 1000, ...(cursor && { cursor }) });
    for (const { message, error, format } of page.events) {
      const head = format === "plain" ? "" : "2026-03-14 09:26:53.589 INFO ";
      records.push(head + (error?.stack?.startsWith(message) ? error.stack : `${message}\n${error?.stack ?? ""}`));
    }
    if (!(cursor = page.nextCursor)) return linesOf(records);
  }
}
