import type { Fields } from "@/lib/event/event";
import { splitStack } from "@/lib/event/stacks/parse";
import type { Format, ParsedLine } from "../format";
import { appendLines, bareStack, FORMATS, parseLine, plain, withoutColours } from "../registry";
import { json } from "../json/json";
import { parseAccessMessage } from "../access/in-message";
import { normalise, type Normalised, type NormaliseRules } from "../normalise/normalise";
import { setOnce } from "../extract/pairs";
import { originOfPath } from "../origin/service-name";
import { unwrap } from "./unwrap";

/** The fields in which shippers put the line, and the path of the file that it came from. */
export const LINE_FIELDS = ["message", "log", "event.original"];
export const PATH_FIELDS = ["log.file.path", "file.path", "source", "filename"];
const LOG_PATH = /^(?:\/|\w:\\).*log/i;
/** Filebeat's modules, such as `nginx`, put their name here, which serves as the service. */
export const MODULE_FIELD = "event.module";
/** A document with one of these fields has passed through a shipper. */
const SHIPPER_FIELDS = "log.file.path log.offset agent.type @version stream input.type tag facility".split(" ");

/** Gives the service of a line that names none. `program` is the one that writes the line's format. */
export type DefaultService = (program?: string) => string;

export interface DocumentRules extends NormaliseRules {
  formats?: Format[];
}

export interface NormalisedDocument extends Normalised {
  /** Set where a field of the document held a whole line of another format. */
  wrapped?: { field: string; line: string };
  pathField?: string;
}

function parseWrapped(text: string, formats: Format[]): ParsedLine | undefined {
  const end = text.indexOf("\n");
  const parsed = parseLine((end < 0 ? text : text.slice(0, end)).trim(), formats);
  if (parsed?.format.multiline && end >= 0) appendLines(parsed, text.slice(end + 1));
  return parsed;
}

/** A line with no time has only the time when a shipper read it, which is coarse, unless a runtime stamped it. */
function markShippingTime({ body, roles }: Normalised, document: Fields): void {
  if (roles.time?.name !== "@timestamp" || roles.time.value !== document["@timestamp"]) return;
  if ("log.offset" in document && !("stream" in document)) body.span = { ...body.span, coarse: true };
}

interface WrappedLine {
  field: string;
  line: string;
  parsed: ParsedLine;
  /** The fields of a wrapper between the document and the line, such as CRI's. */
  around?: Fields;
}

/** Finds morgan's line in the message of a Node logger. The logger's time is used, as it is more exact. */
function findAccessLine(fields: Fields): WrappedLine | undefined {
  const field = typeof fields.message === "string" ? "message" : "msg";
  const message = fields[field];
  if (typeof message !== "string" || !message.includes(" /") || "logger_name" in fields) return undefined;
  const line = withoutColours(message).trim();
  const parsed = parseAccessMessage(line);
  if (parsed) setOnce(parsed.fields, "timestamp", fields.timestamp ?? fields.time);
  return parsed && { field, line, parsed };
}

/** Finds the line that a shipper put in a document, and parses it. */
function findShippedLine(fields: Fields, formats: Format[], fromFile: boolean): WrappedLine | undefined {
  const field = LINE_FIELDS.find((name) => typeof fields[name] === "string");
  if (!field) return undefined;
  const line = withoutColours(String(fields[field])).trimEnd();
  const inner = line.startsWith("{") ? undefined : unwrap(line);
  const text = inner?.text ?? line;
  let parsed = parseWrapped(text, formats);
  if (inner) parsed ??= { format: { ...plain, name: inner.wrapper.name }, fields: { msg: text } };
  else if (!parsed && fromFile && splitStack(text).stack) parsed = { format: bareStack, fields: { msg: text } };
  else if (field === "log") parsed ??= { format: plain, fields: { msg: text } };
  return parsed && { field, line, parsed, around: inner?.wrapper.fields };
}

/** Normalises a line of any format. A JSON line may wrap another, as when a shipper reads Docker's files. */
export function normaliseLine(
  line: ParsedLine,
  rules: DocumentRules,
  serviceOf: DefaultService,
  envelope?: Fields,
): NormalisedDocument {
  return line.format === json
    ? normaliseDocument(line.fields, rules, serviceOf, envelope)
    : normalise(line, rules, () => serviceOf(line.format.program), envelope);
}

/** Normalises a JSON document, whether a logger wrote it or a shipper wrapped it around a line of any format. */
export function normaliseDocument(
  fields: Fields,
  rules: DocumentRules,
  defaultService: DefaultService,
  outer?: Fields,
): NormalisedDocument {
  const pathField = PATH_FIELDS.find((name) => typeof fields[name] === "string" && LOG_PATH.test(fields[name]));
  const path = pathField && String(fields[pathField]);
  const origin = path ? originOfPath(path) : undefined;
  const serviceOf: DefaultService = (program) =>
    origin ? (program ? originOfPath(path!, program) : origin).service : defaultService(program);
  const hasLevel = "log.level" in fields || ("level" in fields && fields.level !== "http") || "severity" in fields;
  const isFromLogger = "logger_name" in fields || (hasLevel && !SHIPPER_FIELDS.some((name) => name in fields));
  // A logger's own message is never parsed as a wrapped line, unless it is an access line.
  const access = isFromLogger || fields.level === "http" ? findAccessLine(fields) : undefined;
  const inner = access ?? (isFromLogger ? undefined : findShippedLine(fields, rules.formats ?? FORMATS, Boolean(path)));
  const module = !inner && typeof fields[MODULE_FIELD] === "string" ? fields[MODULE_FIELD] : undefined;
  let normalised: NormalisedDocument;
  if (inner) {
    const { field, line, parsed, around } = inner;
    const envelope = { ...outer, ...fields, ...around };
    delete envelope[field];
    normalised = normaliseLine(parsed, rules, serviceOf, envelope);
    normalised.wrapped = { field, line };
    if (!hasLevel) markShippingTime(normalised, fields);
  } else {
    const program = "upstream_addr" in fields || "request_time" in fields ? "nginx" : undefined;
    normalised = normalise({ format: json, fields }, rules, () => module ?? serviceOf(program), outer);
  }
  const { body, roles, sources } = normalised;
  // A shipper's `host.name` is the node that the pod runs on, so the pod in the path replaces it.
  if (origin?.pod && (roles.host?.baseName.startsWith("host.") ?? true)) body.host = origin.pod;
  const serviceField = module === undefined ? pathField : MODULE_FIELD;
  if (sources && serviceField) sources.service ??= { name: serviceField, value: body.service };
  normalised.pathField = pathField;
  return normalised;
}
