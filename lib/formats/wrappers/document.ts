import type { Fields } from "@/lib/event/event";
import { splitStack } from "@/lib/event/stacks/parse";
import { bareStack, appendLines, FORMATS, plain, parseLine, withoutColours, type ParsedLine } from "../registry";
import type { Format } from "../format";
import { json } from "../json/json";
import { parseAccessMessage } from "../access/in-message";
import { normalise, type Normalised, type NormaliseRules } from "../normalise/normalise";
import { setOnce } from "../extract/pairs";
import { originOfPath } from "../origin/service-name";
import { unwrap } from "./unwrap";

/** Where shippers put the line, and the path of the file that it came from. */
export const LINE_FIELDS = ["message", "log", "event.original"];
export const PATH_FIELDS = ["log.file.path", "file.path", "source", "filename"];
const SHIPPER_FIELDS = [
  "log.file.path",
  "log.offset",
  "agent.type",
  "@version",
  "stream",
  "input.type",
  "tag",
  "facility",
];

export interface DocumentRules extends NormaliseRules {
  formats?: Format[];
}

export interface NormalisedDocument extends Normalised {
  /** The field that held a whole line of another format, and that line. */
  wrapped?: { field: string; line: string };
  pathField?: string;
}

function parseWrapped(text: string, formats: Format[]): ParsedLine | undefined {
  const end = text.indexOf("\n");
  const reading = parseLine((end < 0 ? text : text.slice(0, end)).trim(), formats);
  if (reading?.format.multiline && end >= 0) appendLines(reading, text.slice(end + 1));
  return reading;
}

/** A line with no time of its own has only the moment when a shipper read it, unless a container runtime stamped it. */
function markShippingTime({ body, roles }: Normalised, document: Fields): void {
  if (roles.time?.name !== "@timestamp" || roles.time.value !== document["@timestamp"]) return;
  if ("log.offset" in document && !("stream" in document)) body.span = { ...body.span, coarse: true };
}

interface WrappedLine {
  field: string;
  line: string;
  reading: ParsedLine;
  /** The fields of a wrapper between the document and the line. */
  around?: Fields;
}

/** morgan's line in the message of a Node logger. The logger's time is more exact than morgan's. */
function findAccessLine(fields: Fields): WrappedLine | undefined {
  const field = typeof fields.message === "string" ? "message" : "msg";
  const message = fields[field];
  if (typeof message !== "string" || !message.includes(" /") || "logger_name" in fields) return undefined;
  const line = withoutColours(message).trim();
  const reading = parseAccessMessage(line);
  if (reading) setOnce(reading.fields, "timestamp", fields.timestamp ?? fields.time);
  return reading && { field, line, reading };
}

/** The line of another format that a shipper's document holds. */
function findShippedLine(fields: Fields, formats: Format[], fromFile: boolean): WrappedLine | undefined {
  const field = LINE_FIELDS.find((name) => typeof fields[name] === "string");
  if (!field) return undefined;
  const line = withoutColours(String(fields[field])).trimEnd();
  const inner = line.startsWith("{") ? undefined : unwrap(line);
  const text = inner?.text ?? line;
  let reading = parseWrapped(text, formats);
  if (inner) reading ??= { format: { ...plain, name: inner.wrapper.name }, fields: { msg: text } };
  else if (!reading && fromFile && splitStack(text).stack) reading = { format: bareStack, fields: { msg: text } };
  else if (field === "log") reading ??= { format: plain, fields: { msg: text } };
  return reading && { field, line, reading, around: inner?.wrapper.fields };
}

/** Reads a JSON document, whether a logger wrote it or a shipper wrapped it around a line of any format. */
export function normaliseDocument(
  fields: Fields,
  rules: DocumentRules,
  sourceService: (program?: string) => string,
  outer?: Fields,
): NormalisedDocument {
  const pathField = PATH_FIELDS.find(
    (name) => typeof fields[name] === "string" && /^(?:\/|\w:\\).*log/i.test(fields[name]),
  );
  const origin = pathField ? originOfPath(String(fields[pathField])) : undefined;
  const serviceOf = (program?: string): string => {
    if (!origin) return sourceService(program);
    return (program ? originOfPath(String(fields[pathField!]), program) : origin).service;
  };
  // A logger's own message is not a wrapped line, however it looks, unless it is morgan's.
  const levelled = "log.level" in fields || ("level" in fields && fields.level !== "http") || "severity" in fields;
  const logged = "logger_name" in fields || (levelled && !SHIPPER_FIELDS.some((name) => name in fields));
  const access = logged || fields.level === "http" ? findAccessLine(fields) : undefined;
  const inner = access ?? (logged ? undefined : findShippedLine(fields, rules.formats ?? FORMATS, Boolean(origin)));
  let normalised: NormalisedDocument;
  if (inner) {
    const { field, line, reading, around } = inner;
    const envelope = { ...outer, ...fields, ...around };
    delete envelope[field];
    // The line may wrap another, as when a shipper reads Docker's files.
    normalised =
      reading.format === json
        ? normaliseDocument(reading.fields, rules, serviceOf, envelope)
        : normalise(reading, rules, () => serviceOf(reading.format.program), envelope);
    normalised.wrapped = { field, line };
    if (!levelled) markShippingTime(normalised, fields);
  } else {
    const program = "upstream_addr" in fields || "request_time" in fields ? "nginx" : undefined;
    const module = fields["event.module"];
    const service = (): string => (typeof module === "string" ? module : serviceOf(program));
    normalised = normalise({ format: json, fields }, rules, service, outer);
  }
  // A shipper's `host.name` is the node that the pod runs on.
  if (origin?.pod && (normalised.roles.host?.bare.startsWith("host.") ?? true)) normalised.body.host = origin.pod;
  normalised.pathField = pathField;
  return normalised;
}
