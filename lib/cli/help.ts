import { Help, type Command, type Option } from "commander";
import { closest, distance } from "fastest-levenshtein";
import { CLUSTER_SETTINGS } from "@/lib/config/cluster";

interface CommandHelp {
  /** The settings that affect the command. Every command accepts every flag, but its help lists only these. */
  settings: string[];
  examples: [command: string, purpose: string][];
}

const CLUSTER = Object.keys(CLUSTER_SETTINGS);
const PARSING = ["tz", "service", "encoding", "dateOrder", "redact"];

const COMMAND_HELP: Record<string, CommandHelp> = {
  ingest: {
    settings: [
      ...PARSING,
      ...CLUSTER.filter((key) => /^es|^indexPrefix$/.test(key)),
      "follow",
      "to",
      "retention",
      "dataDir",
      "memoryLimit",
      "config",
    ],
    examples: [
      ["spoor ingest --follow /var/log/shop", "keep loading as the files grow"],
      ["spoor ingest --es http://es1:9200 logs", "load into Spoor's own indices"],
      ["kubectl logs -f cart | spoor ingest -", "load what a command prints"],
    ],
  },
  parse: {
    settings: [...PARSING, "config"],
    examples: [
      ["spoor parse --tz Asia/Shanghai app.log", "see how a file is parsed"],
      ["spoor parse logs | jq -r .error.hash", "use the events in a script"],
    ],
  },
  demo: {
    settings: ["port", "host", "publicUrl", "allowAnonymous", "allowedHosts", "log", "config"],
    examples: [["spoor demo --port 8080", "run the demo on another port"]],
  },
  doctor: {
    settings: [...CLUSTER, ...PARSING, "dataDir", "queryTimeout", "config"],
    examples: [
      ["spoor doctor /var/log/shop", "see what these logs lack, and store nothing"],
      ["spoor doctor --es http://localhost:9200", "see what Spoor finds there"],
      ["spoor doctor --config prod.yaml", "try the overrides in a file"],
    ],
  },
  "hash-password": {
    settings: [],
    examples: [
      ["spoor hash-password", "type the password, which is not shown"],
      ["spoor hash-password < password.txt", "read it from a file"],
    ],
  },
};

const SERVING_EXAMPLES: CommandHelp["examples"] = [
  ["spoor /var/log/nginx 'logs/**/*.gz'", "load these files and serve them"],
  ["spoor --follow /var/log/shop", "and keep loading as they grow"],
  ["spoor --es http://localhost:9200", "serve a cluster's indices"],
  ["spoor ingest --help", "see a command's flags and examples"],
];

const FOOTER = `Each flag is also a SPOOR_* variable and a key of spoor.yaml.
Exit codes: 0 done, 1 failed, 2 a mistake in the flags or settings.`;

function examplesOf(command: Command): string {
  const examples = COMMAND_HELP[command.name()]?.examples ?? SERVING_EXAMPLES;
  const width = Math.max(...examples.map(([text]) => text.length));
  const lines = examples.map(([text, purpose]) => `  ${text.padEnd(width)}  ${purpose}`);
  return ["", "Examples:", ...lines, "", FOOTER].join("\n");
}

function visibleOptions(this: Help, command: Command): Option[] {
  const relevant = command.parent?.options.filter((flag) =>
    COMMAND_HELP[command.name()]?.settings.includes(flag.attributeName()),
  );
  return [...(relevant ?? []), ...Help.prototype.visibleOptions.call(this, command)];
}

/** Gives each command's help its own flags and examples. Call it before adding the commands, which inherit it. */
export function addHelp(program: Command): Command {
  return program
    .helpCommand("help [command]", "show a command's flags and examples")
    .showHelpAfterError("Run spoor --help for the flags and examples.")
    .configureHelp({ visibleOptions })
    .addHelpText("afterAll", ({ command }) => examplesOf(command));
}

/** A mistyped command is taken for a path. When no such file exists, this suggests the nearest command. */
export function commandHint(program: Command): string {
  const [word = ""] = program.args;
  const nearest = closest(word, Object.keys(COMMAND_HELP));
  return word !== nearest && distance(word, nearest) <= 2 ? ` Did you mean spoor ${nearest}?` : "";
}
