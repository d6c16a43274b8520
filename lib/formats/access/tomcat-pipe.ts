import type { Format } from "../format";
import { compileTomcatPattern } from "../patterns/tomcat-pattern";

const compileWith = (times: string) =>
  compileTomcatPattern(
    `%{yyyy-MM-dd HH:mm:ss}t|%A|%a|%p|%m|%s|%D|%b${times}|^_^|` +
      "%{X-Request-ID}i|%{X-Request-Seq}i|^_^|%S|%r|%{Referer}i|%{User-Agent}i",
  );

const parseTimed = compileWith("|%{begin:msec}t|%{end:msec}t");
const parseUntimed = compileWith("");

export const tomcatPipe: Format = {
  name: "tomcat-pipe",
  program: "tomcat",
  access: true,
  parse: (line) => parseTimed(line) ?? parseUntimed(line),
};
