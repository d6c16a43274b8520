import { relative } from "node:path";
import { SingleBar } from "cli-progress";
import type { IngestReport } from "./ingest";
import { counted } from "@/lib/util/text";
import { describeSummary } from "./summary-text";

/** Where there is no terminal to draw a bar on, a long load prints a line this often. */
const PLAIN_PROGRESS_MS = 5000;

function shortPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.length < path.length && !near.startsWith("../../") ? near : path;
}

/** Draws a progress bar, and prints a line for each file. */
export function terminalReport(stream: NodeJS.WriteStream = process.stderr): IngestReport {
  let bar: SingleBar | undefined;
  const began = Date.now();
  let [printed, sources, allEvents] = [began, 0, 0];
  const print = (line: string): void => {
    bar?.stop();
    bar = undefined;
    // File names and messages may hold control characters, which the terminal would obey.
    stream.write(`${line.replace(/[^\P{Cc}\n]/gu, "?")}\n`);
    printed = Date.now();
  };
  return {
    progress(doneBytes, totalBytes, events) {
      const percent = totalBytes ? Math.min(100, Math.floor((100 * doneBytes) / totalBytes)) : 0;
      const payload = { events: counted(events, "event") };
      if (!stream.isTTY) {
        if (totalBytes && Date.now() - printed >= PLAIN_PROGRESS_MS) print(`Loading: ${percent}%, ${payload.events}`);
      } else if (bar) bar.update(percent, payload);
      else {
        const format = totalBytes ? "Loading {bar} {percentage}%  {events}" : "Loading: {events}";
        const look = { barCompleteChar: "█", barIncompleteChar: "░", barsize: 30 };
        bar = new SingleBar({ ...look, format, stream, clearOnComplete: true, linewrap: true });
        bar.start(100, percent, payload);
      }
    },
    summary(summary) {
      const { source, events, failure, warnings } = summary;
      const notes = [...warnings.map(({ message }) => message), ...(failure ? [failure] : [])];
      const head = events || !notes.length ? describeSummary(summary) : notes.shift();
      print([`${shortPath(source)}: ${head}`, ...notes].join("\n  "));
      sources++;
      allEvents += events;
    },
    notice: print,
    done() {
      bar?.stop();
      const seconds = ((Date.now() - began) / 1000).toFixed(1);
      if (sources > 1) print(`Read ${counted(allEvents, "event")} from ${counted(sources, "file")} in ${seconds} s.`);
      [bar, sources, allEvents] = [undefined, 0, 0];
    },
  };
}
