import { once } from "node:events";
import { createServer } from "node:net";

/** Makes a server listen on a free port of the loopback address, and returns the port. @param {import("node:net").Server} server */
export async function listenOnLoopback(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return /** @type {import("node:net").AddressInfo} */ (server.address()).port;
}

/** A port that is free now, for a program that cannot pick one itself. */
export async function freePort() {
  const server = createServer();
  const port = await listenOnLoopback(server);
  await once(server.close(), "close");
  return port;
}
