export type Platform = "java" | "node" | "python";

export interface Frame {
  /** The line as the stack has it, trimmed. */
  text: string;
  /** The function's short name, for display. */
  name: string;
  /** The function, with its file and line. */
  label: string;
  /** The part that is hashed, which stays the same across builds and machines. */
  identity: string;
  /** `app` is the team's own code; `runtime` frames, such as reflection, can vary while the program does not. */
  origin: "app" | "library" | "runtime";
  platform: Platform;
}

const JAVA_FRAME =
  /^at (?:[\w.@$-]*\/){0,2}((?:[\w$]+\.)*[\w$]+(?:\/(?:0x)?[0-9a-f]+)?)\.([\w$<>-]+)\(([^()]*)\)(?: ~?\[.*\])?$/;
const JAVA_RUNTIME =
  /^(?:jdk\.internal\.reflect|sun\.reflect|java\.lang\.(?:reflect|invoke)|jdk\.proxy\d*|com\.sun\.proxy)\.|\$Proxy\d|\$\$\w*(?:CGLIB|FastClass|Enhancer)|_\$\$_|\$HibernateProxy|\$ByteBuddy|\$MockitoMock/;
const JAVA_LIBRARY = new RegExp(
  String.raw`^(?:java|javax|jakarta|jdk|sun|com\.sun|kotlin|kotlinx|scala|groovy|clojure|reactor|rx|okhttp3|okio|feign|retrofit2|redis\.clients|oracle|akka|` +
    String.raw`org\.(?:apache|springframework|jboss|glassfish|postgresql|hibernate|eclipse|mybatis|mariadb|h2|junit|slf4j|aspectj|codehaus|redisson|jooq|elasticsearch)|` +
    String.raw`com\.(?:fasterxml|mysql|zaxxer|mongodb|amazonaws|rabbitmq|netflix|alibaba\.(?:druid|fastjson2?|dubbo)|google\.(?:common|gson|protobuf))|` +
    String.raw`io\.(?:netty|grpc|micrometer|undertow|vertx|lettuce|reactivex|opentelemetry|sentry)|ch\.qos|net\.sf|software\.amazon)\.`,
);

function parseJavaFrame(text: string): Frame | undefined {
  const match = JAVA_FRAME.exec(text);
  if (!match) return undefined;
  const [, className = "", method = "", location = ""] = match;
  const generated = JAVA_RUNTIME.test(className) || text.includes("$$Lambda") || /^access\$\d+$/.test(method);
  // Lambdas and anonymous classes are numbered by the compiler: keep the enclosing name, drop the counter.
  const identity = `${className.replace(/\$\d+/g, "$").replace(/__\d+/g, "")}.${method.replace(/\$(?:[0-9a-f]{6,8}\$)?\d+/g, "")}`;
  const name = identity.split(".").slice(-2).join(".");
  const origin = generated ? "runtime" : JAVA_LIBRARY.test(className) ? "library" : "app";
  return { text, name, label: `${name} (${location})`, identity, origin, platform: "java" };
}

/** Bundlers put a content hash or a chunk number in a file's name. */
function stableFileName(name: string): string {
  const stem = name.replace(/\.[cm]?[jt]sx?$|\.pyc?$/, "");
  if (/^(?:\d+|[0-9a-f]{8,}|chunk[-.][\w-]{6,})$/.test(stem)) return "chunk";
  return stem.replace(/[-._](?:(?=[A-Za-z]*\d)[A-Za-z\d]{6,}|[A-Z]{8})(?=\.|$)/g, "").toLowerCase();
}

/** Folders change with each release, so only the file's name counts. An unnamed function in an `index` needs the folder too. */
function fileIdentity(path: string, anonymous: boolean): string {
  const [name = "", folder = "", above] = path
    .split(/[\\/]+/)
    .filter(Boolean)
    .reverse();
  const stem = stableFileName(name);
  const byFolder = anonymous && /^(?:index|route|page)$/.test(stem) && above !== undefined && /^[a-z_]+$/i.test(folder);
  return byFolder && !/^(?:app|current|dist|build|src|blue|green)$/.test(folder) ? `${folder}/${stem}` : stem;
}

function displayNamesOf(name: string, path: string, line: string | undefined): Pick<Frame, "name" | "label"> {
  const file = path.split(/[\\/]/).at(-1)!;
  const location = line ? `${file}:${line}` : file;
  return name ? { name, label: `${name} (${location})` } : { name: `an unnamed function in ${file}`, label: location };
}

const NODE_RUNTIME =
  /^(?:node:|internal\/|native$|<anonymous>|index \d|wasm:|eval at |evalmachine|(?:events|timers|net|fs|module|_[a-z_]+)\.js$)|node_modules[\\/](?:@babel|core-js|tslib|regenerator-runtime)[\\/]/;

function parseNodeFrame(text: string): Frame | undefined {
  const body = text.replace(/^at (?:async )?/, "").replace(/(?: \{|,)$/, "");
  const open = body.endsWith(")") ? body.indexOf(" (") : -1;
  const location = open < 0 ? body : body.slice(open + 2, -1);
  if (!/:\d+$|^(?:native|<anonymous>|index \d+|unknown location)$/.test(location)) return undefined;
  const path = location.replace(/(?::\d+){1,2}$/, "").replace(/\?.*$/, "");
  const called = open < 0 ? "" : body.slice(0, open).replace(/^new | \[as [^\]]*\]$/g, "");
  // V8 names an unnamed timer callback after the property that holds it.
  const name = called.slice(called.lastIndexOf(".") + 1).replace(/^(?:<anonymous>|_onTimeout|_onImmediate)$/, "");
  const origin = NODE_RUNTIME.test(path) ? "runtime" : /node_modules[\\/]/.test(path) ? "library" : "app";
  const identity = `${fileIdentity(path, !name)}:${name}`;
  return {
    text,
    ...displayNamesOf(name, path, /:(\d+)(?::\d+)?$/.exec(location)?.[1]),
    identity,
    origin,
    platform: "node",
  };
}

const PYTHON_LIBRARY = /[\\/](?:site|dist)-packages[\\/]|[\\/]lib(?:64)?[\\/]python\d|[\\/]Python\d+[\\/]Lib[\\/]/;

function parsePythonFrame(text: string): Frame | undefined {
  const match = /^File "([^"]+)", line (\d+)(?:, in (.+))?$/.exec(text);
  if (!match) return undefined;
  const [, path = "", line, name = ""] = match;
  const origin = path.startsWith("<frozen") ? "runtime" : PYTHON_LIBRARY.test(path) ? "library" : "app";
  const identity = `${fileIdentity(path, false)}:${name}`;
  return { text, ...displayNamesOf(name, path, line), identity, origin, platform: "python" };
}

export function parseFrame(line: string): Frame | undefined {
  if (line.length > 1000) return undefined;
  const text = line.trim();
  if (text.startsWith("at ")) return parseJavaFrame(text) ?? parseNodeFrame(text);
  return text.startsWith('File "') ? parsePythonFrame(text) : undefined;
}
