import { Problem } from "@/lib/util/problem";
import { ACCESS_EXTRAS } from "./access-extras";
import { accessVariable } from "./access-variables";
import { timeVariable } from "./date-pattern";
import { compilePattern, tokenise, type LineParser, type Token } from "./compile";

const CODES: Record<string, string> = {
  a: "remote_addr",
  A: "local_ip",
  b: "body_bytes_sent",
  B: "body_bytes_sent",
  D: "time_taken",
  F: "commit_time",
  h: "remote_addr",
  H: "server_protocol",
  I: "thread",
  l: "remote_logname",
  m: "request_method",
  p: "server_port",
  q: "query_string",
  r: "request",
  s: "status",
  S: "session_id",
  T: "request_time",
  u: "remote_user",
  U: "request_uri",
  v: "server_name",
  X: "connection_status",
};

const PREFIXES: Record<string, string> = { i: "http_", o: "sent_http_", c: "cookie_", r: "", s: "" };

const TIME_UNITS: Record<string, string> = { ms: "duration_ms", us: "duration_us", ns: "duration_ns" };
const COMMON = '%h %l %u %t "%r" %s %b';
const NAMED_PATTERNS = new Map([
  ["common", COMMON],
  ["combined", `${COMMON} "%{Referer}i" "%{User-Agent}i"`],
]);

function timeTokens(argument: string | undefined): Token[] {
  if (argument === undefined) return ["[", accessVariable("time_local"), "]"];
  const epoch = /^(?:(begin|end):)?msec$/.exec(argument);
  if (/msec_frac$/.test(argument)) return [{ name: "msec_frac", shape: String.raw`\d{3}` }];
  if (/^(?:begin:|end:)?sec$/.test(argument)) return [{ name: "time_local", shape: String.raw`\d{10}` }];
  if (!epoch) return [timeVariable("time_local", argument.replace(/^(?:begin|end):/, ""))];
  return [{ name: epoch[1] === "end" ? "end_ms" : "begin_ms", shape: String.raw`-|\d*` }];
}

function toTokens([text, argument, code = ""]: RegExpExecArray): Token[] {
  if (code === "%") return ["%"];
  if (code === "t") return timeTokens(argument);
  if (code === "T" && argument && TIME_UNITS[argument])
    return [{ name: TIME_UNITS[argument], shape: String.raw`[\d.]+` }];
  const prefix = argument === undefined ? undefined : PREFIXES[code];
  const name = prefix === undefined ? CODES[code] : prefix + argument!.toLowerCase().replaceAll("-", "_");
  if (!name) throw new Problem("bad_pattern", `${text} is not a code of Tomcat's access log valve.`);
  return [accessVariable(name)];
}

/** Compiles the pattern of Tomcat's AccessLogValve, given alone or as the whole XML element. */
export function compileTomcatPattern(pasted: string): LineParser {
  const attribute = (/\bpattern=(["'])(.*?)\1/s.exec(pasted)?.[2] ?? pasted).trim().replaceAll("&quot;", '"');
  const pattern = NAMED_PATTERNS.get(attribute) ?? attribute;
  return compilePattern(pattern, (text) => tokenise(text, /%>?(?:\{([^}]*)\})?([A-Za-z%])/g, toTokens), ACCESS_EXTRAS);
}
