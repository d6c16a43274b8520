import { homedir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { httpUrl, onOrOff, period, setting, zone } from "./setting";

const PORT_HINT = "use a whole number from 0 to 65535";
const defaultDataDir = (): string => join(process.env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "spoor");

export const SERVER_SETTINGS = {
  port: setting(z.coerce.number(PORT_HINT).int(PORT_HINT).min(0, PORT_HINT).max(65_535, PORT_HINT).default(5680), {
    flag: "<number>",
    help: "port to serve on; 0 takes any free one (default: 5680)",
  }),
  host: setting(z.string().min(1).default("127.0.0.1"), {
    flag: "<address>",
    help: "address to serve on (default: 127.0.0.1)",
  }),
  dataDir: setting(z.string().min(1).default(defaultDataDir), {
    flag: "<folder>",
    help: "where events and saved things are kept (default: ~/.local/share/spoor)",
  }),
  tz: setting(
    zone().default(() => Intl.DateTimeFormat().resolvedOptions().timeZone),
    { flag: "<zone>", help: "zone of times that name none (default: this machine's)" },
  ),
  publicUrl: setting(httpUrl("https://spoor.example.com").optional(), {
    flag: "<url>",
    help: "where people reach Spoor, when that is through a proxy",
  }),
  state: setting(z.enum(["files", "elasticsearch"], "use files or elasticsearch").default("files"), {
    flag: "<place>",
    help: "keep saved things in: files (default) or elasticsearch",
  }),
  writable: setting(onOrOff().default(false), {
    flag: "",
    help: "on a cluster, store uploads and shippers' lines in Spoor's own indices",
  }),
  demo: setting(onOrOff().default(true), {
    flag: "<true|false>",
    help: "show the demo until there are logs of your own (default: true)",
  }),
  log: setting(z.string().min(1).optional(), {
    flag: "<file>",
    help: "write a JSON line for each request here; - is standard output",
  }),
  queryTimeout: setting(period().prefault("60s"), {
    flag: "<period>",
    help: "longest that one answer may take (default: 60s)",
  }),
  memoryLimit: setting(
    z
      .string()
      .regex(/^\d+ ?[MG]B$/i, "use a size such as 512MB or 2GB")
      .default("512MB"),
    {
      flag: "<size>",
      help: "memory cap of the embedded store (default: 512MB)",
    },
  ),
};
