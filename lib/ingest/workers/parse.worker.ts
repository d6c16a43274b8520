import { parentPort, workerData } from "node:worker_threads";
import { isProblem, messageOf } from "@/lib/util/problem";
import { runJob, type Job, type JobResult } from "./jobs";
import { SourceRules, type ParserSettings } from "./source-rules";

const rules = new SourceRules(workerData as ParserSettings);

function tryJob(job: Job): JobResult {
  try {
    return { output: runJob(job, rules) };
  } catch (error) {
    return { failure: { code: isProblem(error) ? error.code : undefined, message: messageOf(error) } };
  }
}

parentPort!.on("message", (job: Job) => {
  const result = tryJob(job);
  const batch = "output" in result && "batch" in result.output ? result.output.batch : undefined;
  parentPort!.postMessage(result, batch ? [batch.bytes.buffer] : []);
});
