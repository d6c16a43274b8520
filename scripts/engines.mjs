// `node scripts/engines.mjs [NAME] [PORT]` runs a real Elasticsearch or OpenSearch server until it is interrupted.
import { DEFAULT_ENGINE } from "../testing/engine-install.mjs";
import { startEngine } from "../testing/engines.mjs";
import { exitOnInterrupt, say } from "./shell.mjs";

const [name = DEFAULT_ENGINE, port] = process.argv.slice(2);
exitOnInterrupt();
const { url } = await startEngine(name, { port: port ? Number(port) : undefined });
say(`${name} is at ${url}. Interrupt this command to stop it and delete its data.`);
