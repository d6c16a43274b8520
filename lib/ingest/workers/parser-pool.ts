import { once } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import pLimit from "p-limit";
import { Problem } from "@/lib/util/problem";
import { runJob, type Job, type JobResult, type JobKind, type Outputs } from "./jobs";
import { SourceRules, type ParserSettings } from "./source-rules";

const WORKER_URL = new URL("./parse.worker.js", import.meta.url);
/** Shorter text is parsed on the main thread, which is quicker than sending it to a worker. */
const MIN_THREADED_CHARS = 16_000;
/** Only a few events are alive at a time, so a larger young generation would only waste memory. */
const WORKER_HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };
const IDLE_MS = 20_000;

/** Parsing is most of the work of loading. The store cannot keep up with more threads than these. */
export const PARSER_THREADS = Math.min(4, availableParallelism());

/** Runs parsing jobs on worker threads, which start when needed and end when idle. */
export class ParserPool {
  private readonly settings: ParserSettings;
  private readonly rules: SourceRules;
  private readonly limit = pLimit(PARSER_THREADS);
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  // Only the bundle has the worker's file. Code that runs from source, as in tests, parses on the main thread.
  private readonly threaded = existsSync(WORKER_URL);

  constructor({ tz, service, dateOrder, formats, files, redact, redaction }: ParserSettings) {
    this.settings = { tz, service, dateOrder, formats, files, redact, redaction };
    this.rules = new SourceRules(this.settings);
  }

  async run<Kind extends JobKind>(job: Job<Kind>): Promise<Outputs[Kind]> {
    if (job.input.text.length < MIN_THREADED_CHARS || !this.threaded) return runJob(job, this.rules);
    const result = await this.limit(() => this.runOnWorker(job));
    if ("output" in result) return result.output as Outputs[Kind];
    const { code, message } = result.failure;
    throw code ? new Problem(code, message) : new Error(message);
  }

  private async runOnWorker(job: Job): Promise<JobResult> {
    const [worker = new Worker(WORKER_URL, { workerData: this.settings, resourceLimits: WORKER_HEAP_LIMITS })] =
      this.idle.keys();
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    worker.ref();
    worker.postMessage(job);
    const [result] = (await once(worker, "message")) as [JobResult];
    worker.unref();
    const retire = (): void => void (this.idle.delete(worker) && worker.terminate());
    this.idle.set(worker, setTimeout(retire, IDLE_MS).unref());
    return result;
  }
}
