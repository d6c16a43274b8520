import { messageOf, Problem } from "@/lib/util/problem";
import type { DurationUnit } from "@/lib/event/field-aliases";
import type { Format } from "./format";
import { FORMATS } from "./registry";
import { compileLogbackPattern } from "./patterns/logback-pattern";
import { compileNginxPattern } from "./patterns/nginx-pattern";
import { compileTomcatPattern } from "./patterns/tomcat-pattern";

/** A format in spoor.yaml, which gives the log pattern of nginx, Tomcat or logback. */
export interface CustomFormat {
  name: string;
  nginx?: string;
  tomcat?: string;
  logback?: string;
  durationUnit?: DurationUnit;
}

function compile({ name, nginx, tomcat, logback = "", durationUnit }: CustomFormat): Format {
  try {
    if (nginx) return { name, program: "nginx", access: true, parse: compileNginxPattern(nginx) };
    if (tomcat) return { name, program: "tomcat", access: true, durationUnit, parse: compileTomcatPattern(tomcat) };
    return { name, multiline: true, parse: compileLogbackPattern(logback) };
  } catch (error) {
    throw new Problem("bad_config", `The format “${name}”: ${messageOf(error)}`);
  }
}

/** The user's formats, ahead of the built-in ones. */
export function withCustomFormats(custom: CustomFormat[]): Format[] {
  return [...custom.map(compile), ...FORMATS];
}
