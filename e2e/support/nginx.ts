import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { aptInstall, onPath } from "@/scripts/shell.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { until } from "@/testing/wait.mjs";

const findNginx = () => onPath("nginx") ?? ["/usr/sbin/nginx"].find(existsSync);

/** The path of nginx. If it is missing and this user is root, it is installed first. */
export const ensureNginx = () => findNginx() ?? (aptInstall("nginx-light") ? findNginx() : undefined);

function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => socket.destroy(),
    () => false,
  );
}

/** Runs the server block of docs/deploying.md in front of `upstream`, and returns a function that stops it. */
export async function startNginx(program, port, upstream) {
  const manual = readFileSync(new URL("../../docs/deploying.md", import.meta.url), "utf8");
  const serverBlock = /```nginx\n(.*?)```/s
    .exec(manual)[1]
    .replace("443", `127.0.0.1:${port}`)
    .replaceAll("/etc/ssl/", "")
    .replace("http://127.0.0.1:5680", upstream);
  const tempPaths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join(" ");
  const cwd = tempFolder({
    "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${tempPaths} ${serverBlock} }`,
  });
  const opensslArgs = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout spoor.key -out spoor.crt";
  execFileSync("openssl", opensslArgs.split(" "), { cwd, stdio: "ignore" });
  const child = spawn(program, ["-p", cwd, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  await until(() => isListening(port), 20_000);
  return () => child.kill();
}
