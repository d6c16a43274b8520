import type { Format } from "../format";
import { compileTomcatPattern } from "../patterns/tomcat-pattern";

const layout = (times: string) =>
  compileTomcatPattern(
    `%{yyyy-MM-dd HH:mm:ss}t|%A|%a|%p|%m|%s|%D|%b${times}|^_^|` +
      "%{X-Request-ID}i|%{X-Request-Seq}i|^_^|%S|%r|%{Referer}i|%{User-Agent}i",
  );

const timed = layout("|%{begin:msec}t|%{end:msec}t");
const untimed = layout("");

export const tomcatPipe: Format = {
  name: "tomcat-pipe",
  program: "tomcat",
  access: true,
  parse: (line) => timed(line) ?? untimed(line),
};
