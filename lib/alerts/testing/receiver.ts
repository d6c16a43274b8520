import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** A webhook on loopback. Set `answer.status` to make it refuse; `taken` has the bodies that it accepted. */
export async function startReceiver() {
  const [tries, taken] = [[], []];
  const answer = { status: 200, headers: {} };
  const server = createServer(async (request, response) => {
    const body = await json(request);
    tries.push({ path: request.url, headers: request.headers, body });
    if (answer.status === 200) taken.push(body);
    response.writeHead(answer.status, answer.headers).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${server.address().port}/hook/s3cr3t`, tries, taken, answer, stop };
}
