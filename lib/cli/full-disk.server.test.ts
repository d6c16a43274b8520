import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { onPath } from "@/scripts/shell.mjs";
import { startSpoor } from "@/testing/spoor.mjs";

const batch = (service, lines) =>
  Array.from(
    { length: lines },
    () => `${JSON.stringify({ time: Date.now(), level: 30, service, msg: randomBytes(100).toString("hex") })}\n`,
  ).join("");

// A limit on the size of the process's files fails its writes as a full disk does, and needs no mount.
test.skipIf(!onPath("prlimit"))(
  "a full disk refuses new lines by name, keeps the old ones, and is forgiven once there is room",
  async () => {
    let spoor = await startSpoor(["--demo", "false"]);
    const limitFiles = (bytes) =>
      execFileSync("prlimit", ["--pid", String(spoor.child.pid), `--fsize=${bytes}:unlimited`]);
    const send = (body) => fetch(`${spoor.url}/api/ingest`, { method: "POST", body });
    const count = async (service) => (await spoor.get("/api/search", { q: `service:${service}`, limit: 1 })).total;
    expect((await send(batch("before", 100))).status).toBe(200);

    limitFiles(300_000);
    const large = batch("during", 2000);
    const refused = await send(large);
    expect([refused.status, (await refused.json()).error.code]).toEqual([507, "disk_full"]);
    expect([await count("before"), await count("during")]).toEqual([100, 0]);

    limitFiles("unlimited");
    expect((await send(large)).status).toBe(200);
    await spoor.stop("SIGKILL");
    spoor = await startSpoor([], { dataDir: spoor.dataDir });
    expect([await count("before"), await count("during")]).toEqual([100, 2000]);
    await spoor.stop();
  },
);
