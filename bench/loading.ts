import { join } from "node:path";
import { nginxLog } from "./logs";
import { mb, runProgram, whole, type Report } from "./measure";
import { emptyFolder, runSpoor } from "./spoor";

export async function benchLoading(report: Report): Promise<void> {
  const { path, lines } = nginxLog();
  const rate = ({ elapsedMs }: { elapsedMs: number }): string => `${whole((lines / elapsedMs) * 1000)} lines/s`;
  const scratch = emptyFolder("scratch");
  const goaccess = await runProgram("goaccess", [
    path,
    "--log-format=COMBINED",
    "--no-progress",
    "-o",
    join(scratch, "report.json"),
  ]);
  const lnav = await runProgram("lnav", ["-n", "-c", ";SELECT count(*) FROM access_log", path], {
    env: { HOME: scratch },
  });
  const spoor = await runSpoor(["ingest", path, "--data-dir", emptyFolder("nginx-store")]);
  report(
    "nginx lines into the embedded store, redaction on",
    `${rate(spoor)}, ${mb(spoor.peakMb)}`,
    `GoAccess ${rate(goaccess)}; lnav ${rate(lnav)}`,
  );
}
