import { z } from "zod";
import { SECRET_KINDS } from "@/lib/event/redaction/redactor";
import { durationUnit, httpUrl, onOrOff, optionalText, period, setting, succeeds, zone } from "./setting";

const name = () => z.string().trim().min(1).max(200);
const encoding = () =>
  z.string().refine((label) => succeeds(() => new TextDecoder(label)), "use an encoding such as gbk or windows-1252");

const formatSchema = z
  .strictObject({
    name: name(),
    nginx: z.string().optional(),
    tomcat: z.string().optional(),
    logback: z.string().optional(),
    durationUnit: durationUnit().optional(),
  })
  .refine(
    ({ nginx, tomcat, logback }) => [nginx, tomcat, logback].filter(Boolean).length === 1,
    "give one pattern, under nginx, tomcat or logback",
  );

const fileRuleSchema = z.strictObject({
  match: z.string().min(1),
  service: name().optional(),
  tz: zone().optional(),
  encoding: encoding().optional(),
  durationUnit: durationUnit().optional(),
});

const redactionRuleSchema = z
  .strictObject({
    name: name(),
    fields: z.array(name()).optional(),
    pattern: z
      .string()
      .refine((pattern) => succeeds(() => new RegExp(pattern)), "this is not a regular expression")
      .optional(),
  })
  .refine(({ fields, pattern }) => fields?.length || pattern, "give fields or a pattern");

export const INGEST_SETTINGS = {
  follow: setting(onOrOff().default(false), { flag: "", help: "keep reading as the files grow" }),
  to: setting(httpUrl("http://localhost:5680").optional(), {
    flag: "<url>",
    help: "ingest: send the lines to this running Spoor",
  }),
  toToken: setting(optionalText(), { help: "ingest: the token for the Spoor at --to" }),
  service: setting(name().optional(), {
    flag: "<name>",
    help: "service of the lines that are loaded (default: from each line or file name)",
  }),
  encoding: setting(encoding().optional(), {
    flag: "<name>",
    help: "encoding of lines that are not UTF-8 (default: guessed)",
  }),
  dateOrder: setting(z.enum(["dmy", "mdy", "ymd"], "use dmy, mdy or ymd").optional(), {
    flag: "<order>",
    help: "how to read a date such as 01/02/2026: dmy, mdy or ymd",
  }),
  redact: setting(onOrOff().default(true), {
    flag: "<on|off>",
    help: "remove passwords, tokens, card numbers and e-mail addresses (default: on)",
  }),
  retention: setting(period().optional(), {
    flag: "<period>",
    help: "delete the events that Spoor stored once they are this old (default: never)",
  }),
  formats: z.array(formatSchema).default([]),
  files: z.array(fileRuleSchema).default([]),
  redaction: z
    .strictObject({ off: z.array(z.enum(SECRET_KINDS)).default([]), rules: z.array(redactionRuleSchema).default([]) })
    .prefault({}),
};
