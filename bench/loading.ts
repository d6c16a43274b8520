import { join } from "node:path";
import { nginxLog } from "./logs";
import { mb, measurePeer, whole, type Report } from "./measure";
import { emptyFolder, measureIngest } from "./spoor";

export async function benchLoading(report: Report): Promise<void> {
  const { path, lines } = nginxLog();
  const rate = ({ elapsedMs }: { elapsedMs: number }): string => `${whole((lines / elapsedMs) * 1000)} lines/s`;
  const scratch = emptyFolder("scratch");
  const goaccess = await measurePeer("goaccess", [
    path,
    "--log-format=COMBINED",
    "--no-progress",
    "-o",
    join(scratch, "report.json"),
  ]);
  const lnav = await measurePeer("lnav", ["-n", "-c", ";SELECT count(*) FROM access_log", path], {
    env: { HOME: scratch },
  });
  const spoor = await measureIngest([path]);
  report(
    "nginx lines into the embedded store, redaction on",
    `${rate(spoor)}, ${mb(spoor.peakMb)}`,
    `GoAccess ${rate(goaccess)}; lnav ${rate(lnav)}`,
  );
}
