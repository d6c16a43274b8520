import type { Format } from "../format";
import { compileLogbackPattern } from "../patterns/logback-pattern";

export const logbackPipe: Format = {
  name: "logback-pipe",
  multiline: true,
  parse: compileLogbackPattern(
    "%d{yyyy-MM-dd/HH:mm:ss.SSS}|%X{localIp}|%X{requestId}|%X{requestSeq}|^_^|%X|^_^|[%t]|%-5level|%logger %line - %m%n",
  ),
};
