import { TIME_SHAPE } from "@/lib/time/text";
import type { Variable } from "./compile";

/** nginx and Apache write bytes outside ASCII, and quotes, as `\xD1`. */
export function unescapeBytes(text: string): string {
  if (!text.includes("\\")) return text;
  return text
    .replace(/(?:\\x[0-9a-f]{2})+/gi, (run) => {
      const decoded = Buffer.from(run.replaceAll("\\x", ""), "hex").toString();
      return /[^\P{Cc}\t]|\ufffd/u.test(decoded) ? run : decoded;
    })
    .replaceAll('\\"', '"');
}

/** A value for each upstream attempt. Commas separate retries, and ` : ` separates internal redirects. */
const perAttempt = (item: string): string => `(?:${item})(?:(?:, | : )(?:${item})){0,63}`;
const SECONDS = String.raw`-|\d+(?:\.\d+)?`;
const COUNT = String.raw`-|\d+`;

const SHAPES: Record<string, string> = {
  time_local: TIME_SHAPE,
  time_iso8601: TIME_SHAPE,
  msec: String.raw`\d{10}\.\d+`,
  // morgan has no status for a request whose client left first.
  status: String.raw`\d{3}|-`,
  remote_addr: String.raw`[^\s|,]+(?: ?, ?[^\s|,]+){0,20}`,
  request_time: SECONDS,
  time_taken: COUNT,
  body_bytes_sent: COUNT,
  bytes_sent: COUNT,
  upstream_addr: perAttempt(String.raw`[^\s|,"]*`),
  upstream_status: perAttempt(String.raw`-|\d{3}`),
  upstream_response_time: perAttempt(SECONDS),
  upstream_connect_time: perAttempt(SECONDS),
  upstream_header_time: perAttempt(SECONDS),
};

const FREE_TEXT: Record<string, Partial<Variable>> = {
  request: { ending: String.raw` HTTP/[\d.]{1,3}` },
  request_uri: {},
  http_user_agent: {},
  http_referer: { usual: String.raw`(?:-|[a-z][a-z+.-]{1,20}://[^|]*|)(?:\||$)` },
};

/** A variable of an access log. Tomcat's variables get nginx's names too, so that both are normalised alike. */
export function accessVariable(name: string): Variable {
  const free = FREE_TEXT[name];
  if (!free) return { name, shape: SHAPES[name] };
  return { name, freeText: true, ...free, store: (fields, value) => void (fields[name] = unescapeBytes(value)) };
}
