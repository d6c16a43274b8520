import { parentPort, workerData } from "node:worker_threads";
import { isProblem, messageOf } from "@/lib/event/problem";
import { runJob, type Job, type JobAnswer } from "./jobs";
import { Rules, type ReadingSettings } from "./rules";

const rules = new Rules(workerData as ReadingSettings);

function answer(job: Job): JobAnswer {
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
