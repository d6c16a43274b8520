import { parentPort, workerData } from "node:worker_threads";
import { isProblem, messageOf } from "@/lib/util/problem";
import { runJob, type Job, type JobResult } from "./jobs";
import { SourceRules, type ParserSettings } from "./source-rules";

const rules = new SourceRules(workerData as ParserSettings);

function answer(job: Job): JobResult {
  try {
    return { output: runJob(job, rules) };
  } catch (error) {
    return { failure: { code: isProblem(error) ? error.code : undefined, message: messageOf(error) } };
  }
}

parentPort!.on("message", (job: Job) => {
  const reply = answer(job);
  const batch = "output" in reply && "batch" in reply.output ? reply.output.batch : undefined;
  parentPort!.postMessage(reply, batch ? [batch.bytes.buffer] : []);
});
