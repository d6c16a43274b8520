import type { Config } from "@/lib/config/config";
import { codeOf } from "@/lib/util/problem";
import { Loader } from "@/lib/ingest/loader";
import type { Destination } from "@/lib/ingest/ingest";
import { ParserPool, PARSER_THREADS } from "@/lib/ingest/workers/parser-pool";
import { terminalReport } from "@/lib/ingest/terminal-report";

/** `spoor parse`: prints the events as NDJSON, and returns the exit code. */
export async function runParse(paths: string[], config: Config): Promise<number> {
  const parsers = new ParserPool(config);
  // A closed pipe is not a failure: programs such as `head` exit early.
  process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : 1));
  const print: Destination = async (chunk) => {
    const { ndjson, ...progress } = await parsers.run({ kind: "print", input: chunk });
    return { ...progress, store: () => new Promise((resolve) => process.stdout.write(ndjson, () => resolve(0))) };
  };
  const report = terminalReport();
  // A progress bar would be mixed with the events.
  if (process.stdout.isTTY) report.progress = () => undefined;
  const loader = new Loader({
    config,
    report,
    label: "",
    destination: () => print,
    filesAtOnce: 1,
    threads: PARSER_THREADS,
  });
  const summaries = await loader.loadPaths(paths, { follow: false });
  return summaries.some(({ failure }) => failure) ? 1 : 0;
}
