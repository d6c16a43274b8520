import { homedir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { httpUrl, onOrOff, optionalText, period, setting, wholeNumber, zone } from "./setting";

const memorySizeSchema = z.string().regex(/^\d+ ?[MG]B$/i, "use a size such as 512MB or 2GB");
const defaultDataDir = (): string => join(process.env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "spoor");

export const SERVER_SETTINGS = {
  port: setting(wholeNumber(0, 65_535).default(5680), {
    flag: "<number>",
    help: "port to serve on; 0 takes any free one (default: 5680)",
  }),
  host: setting(z.string().min(1).default("127.0.0.1"), {
    flag: "<address>",
    help: "address to serve on (default: 127.0.0.1)",
  }),
  dataDir: setting(z.string().min(1).default(defaultDataDir), {
    flag: "<folder>",
    help: "where events and saved items are kept (default: ~/.local/share/spoor)",
  }),
  tz: setting(
    zone().default(() => Intl.DateTimeFormat().resolvedOptions().timeZone),
    { flag: "<zone>", help: "time zone of timestamps that have no offset (default: this machine's)" },
  ),
  publicUrl: setting(httpUrl("https://spoor.example.com").optional(), {
    flag: "<url>",
    help: "the URL at which people reach Spoor through a proxy",
  }),
  state: setting(z.enum(["files", "elasticsearch"], "use files or elasticsearch").default("files"), {
    flag: "<place>",
    help: "keep saved items in: files (default) or elasticsearch",
  }),
  writable: setting(onOrOff().default(false), {
    flag: "",
    help: "on a cluster, store uploads and shippers' lines in Spoor's own indices",
  }),
  demo: setting(onOrOff().default(true), {
    flag: "<true|false>",
    help: "show the demo until there are logs of your own (default: true)",
  }),
  log: setting(optionalText(), {
    flag: "<file>",
    help: "write a JSON line for each request here; - is standard output",
  }),
  queryTimeout: setting(period().prefault("60s"), {
    flag: "<period>",
    help: "time limit of one API request (default: 60s)",
  }),
  memoryLimit: setting(memorySizeSchema.default("512MB"), {
    flag: "<size>",
    help: "memory limit of the embedded store (default: 512MB)",
  }),
};
