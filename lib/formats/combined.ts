import type { Format } from "./format";
import { compileNginxPattern } from "./patterns/nginx-pattern";

const COMMON = '$remote_addr $remote_logname $remote_user [$time_local] "$request" $status $body_bytes_sent';
const COMBINED = `${COMMON} "$http_referer" "$http_user_agent"`;

const readers = [COMBINED, `$server_name ${COMBINED}`, COMMON, `$server_name ${COMMON}`].map(compileNginxPattern);

/** `combined` and `common`, as nginx, Apache, Tomcat and morgan write them. */
export const combined: Format = {
  name: "combined",
  program: "nginx",
  access: true,
  read(line) {
    if (!line.includes('] "')) return null;
    for (const read of readers) {
      const fields = read(line);
      if (fields) return fields;
    }
    return null;
  },
};
