import type { Format } from "../format";
import { compileNginxPattern } from "../patterns/nginx-pattern";

export const nginxPipe: Format = {
  name: "nginx-pipe",
  program: "nginx",
  access: true,
  parse: compileNginxPattern(
    "$time_local|$hostname|$remote_addr|$upstream_addr|$request_time|$upstream_response_time|$upstream_connect_time|" +
      "$status|$upstream_status|$request_length|$bytes_sent|$upstream_bytes_sent|$upstream_bytes_received|" +
      "$remote_user|$request|$http_user_agent|$http_referer|^_^|" +
      "$scheme|$request_method|$request_trace_id|$request_trace_seq|^_^|" +
      "$http_x_forwarded_for|$http_authorization|$cookie_uid",
  ),
};
