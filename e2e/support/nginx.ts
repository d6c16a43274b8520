import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tempFolder, until } from "@/lib/cli/testing/spoor";
import { aptInstall, onPath } from "@/scripts/shell.mjs";

const findNginx = () => onPath("nginx") ?? ["/usr/sbin/nginx"].find(existsSync);

/** The path of nginx, which root gets installed. */
export const ensureNginx = () => findNginx() ?? (aptInstall("nginx-light") ? findNginx() : undefined);

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function accepts(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => socket.destroy(),
    () => false,
  );
}

/** Runs the server block of docs/deploying.md in front of `upstream`, and gives a function that stops it. */
export async function startNginx(program, port, upstream) {
  const manual = readFileSync(new URL("../../docs/deploying.md", import.meta.url), "utf8");
  const server = /```nginx\n(.*?)```/s
    .exec(manual)[1]
    .replace("443", `127.0.0.1:${port}`)
    .replaceAll("/etc/ssl/", "")
    .replace("http://127.0.0.1:5680", upstream);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join(" ");
  const cwd = tempFolder({
    "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary} ${server} }`,
  });
  const certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout spoor.key -out spoor.crt";
  execFileSync("openssl", certificate.split(" "), { cwd, stdio: "ignore" });
  const child = spawn(program, ["-p", cwd, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  await until(() => accepts(port), 20_000);
  return () => child.kill();
}
