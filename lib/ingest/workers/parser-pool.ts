import { once } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import pLimit from "p-limit";
import { Problem } from "@/lib/util/problem";
import { runJob, type Job, type JobResult, type JobKind, type Outputs } from "./jobs";
import { SourceRules, type ParserSettings } from "./source-rules";

const WORKER_URL = new URL("./parse.worker.js", import.meta.url);
/** Less text than this is read sooner than it is sent to a thread. */
const MIN_THREADED_CHARS = 16_000;
/** Events die young, a few at a time, so more room would only be more memory. */
const WORKER_HEAP_LIMITS = { maxYoungGenerationSizeMb: 12 };
const IDLE_MS = 20_000;

/** Reading is most of the work of a load. The store cannot keep up with more threads than these. */
export const PARSER_THREADS = Math.min(4, availableParallelism());

/** Reads text into events on worker threads, which start when needed and end when idle. */
export class ParserPool {
  private readonly settings: ParserSettings;
  private readonly rules: SourceRules;
  private readonly limit = pLimit(PARSER_THREADS);
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  // Run from its source, the code has no bundled worker beside it.
  private readonly threaded = existsSync(WORKER_URL);

  constructor({ tz, service, dateOrder, formats, files, redact, redaction }: ParserSettings) {
    this.settings = { tz, service, dateOrder, formats, files, redact, redaction };
    this.rules = new SourceRules(this.settings);
  }

  async run<Kind extends JobKind>(job: Job<Kind>, size: number): Promise<Outputs[Kind]> {
    if (size < MIN_THREADED_CHARS || !this.threaded) return runJob(job, this.rules);
    const answer = await this.limit(() => this.ask(job));
    if ("output" in answer) return answer.output as Outputs[Kind];
    const { code, message } = answer.failure;
    throw code ? new Problem(code, message) : new Error(message);
  }

  private async ask(job: Job): Promise<JobResult> {
    const [worker = new Worker(WORKER_URL, { workerData: this.settings, resourceLimits: WORKER_HEAP_LIMITS })] =
      this.idle.keys();
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    worker.ref();
    worker.postMessage(job);
    const [answer] = (await once(worker, "message")) as [JobResult];
    worker.unref();
    const retire = (): void => void (this.idle.delete(worker) && worker.terminate());
    this.idle.set(worker, setTimeout(retire, IDLE_MS).unref());
    return answer;
  }
}
