import { parentPort, workerData } from "node:worker_threads";
import { isProblem, messageOf } from "@/lib/util/problem";
import { runJob, type Job, type JobResult } from "./jobs";
import { SourceRules, type ParserSettings } from "./source-rules";

const rules = new SourceRules(workerData as ParserSettings);
const post = (result: JobResult, transfer: ArrayBuffer[] = []): void => parentPort!.postMessage(result, transfer);

parentPort!.on("message", (job: Job) => {
  try {
    const output = runJob(job, rules);
    post({ output }, "batch" in output && output.batch ? [output.batch.bytes.buffer] : []);
  } catch (error) {
    post({ failure: { code: isProblem(error) ? error.code : undefined, message: messageOf(error) } });
  }
});
