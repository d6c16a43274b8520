import { JSON_SAMPLES } from "./json-samples";
import { AT, AT_SECOND, failed, ID, ISO, JAVA_STACK, NODE_STACK, NOW, request } from "./lines";

const AGENT = "Shop/7.3 (iOS 18|iPhone|en_GB)";
const CLF = '[14/Mar/2026:10:26:53 +0100] "GET /cart/42?x=1 HTTP/1.1" 503 87';
const tracing = { traceId: "4bf92f3577b34da6a3ce929d0e0e4736", span: { spanId: "00f067aa0ba902b7" } };
const { stringify } = JSON;

/**
 * One record of each format, and what it must be parsed to. The time is `AT` unless the sample gives another. Tests
 * parse each sample alone, among the others, and inside each wrapper, and the fuzzer mutates it.
 */
export const SAMPLES = {
  "nginx pipe": [
    `14/Mar/2026:09:26:53 +0000|edge1|10.0.0.9|10.0.1.1:80|0.250|0.249|0.001|503|503|-|291|-|-|-|GET /cart/42?x=1 HTTP/1.1|${AGENT}|https://shop.example/|^_^|https|GET|${ID}|0|^_^|203.0.113.4|-|ann lee`,
    {
      ...request,
      format: "nginx-pipe",
      time: AT_SECOND,
      durationMs: 250,
      traceId: ID,
      host: "edge1",
      user: "ann lee",
      fields: { http_user_agent: AGENT },
      span: { seq: 0, coarse: true, proxy: true },
    },
  ],
  "Tomcat pipe": [
    `2026-03-14 09:26:53|10.0.1.1|10.0.0.9|8080|GET|503|250|87|${AT - 250}|${AT}|added|^_^|${ID}|2|^_^|-|GET /cart/42?x=1 HTTP/1.1|-|${AGENT}`,
    {
      ...request,
      format: "tomcat-pipe",
      durationMs: 250,
      traceId: ID,
      fields: { http_user_agent: AGENT },
      span: { seq: 2, startMs: AT - 250 },
    },
  ],
  "logback pipe": [
    `2026-03-14/09:26:53.589|10.0.1.1|${ID}|2|^_^|uid:77|shop:north|^_^|[exec-1]|ERROR|com.acme.cart.Api 17 - could not add\n${JAVA_STACK}`,
    { ...failed, format: "logback-pipe", traceId: ID, user: "77", fields: { shop: "north", thread: "exec-1" } },
  ],
  "nginx error": [
    '2026/03/14 09:26:53 [crit] 7#7: *31 connect() failed, client: 10.0.0.9, server: shop, request: "GET /cart HTTP/1.1"',
    {
      format: "nginx-error",
      time: AT_SECOND,
      level: "fatal",
      message: "connect() failed",
      kind: undefined,
      span: { connection: "31" },
    },
  ],
  common: [`::1 - ann ${CLF}`, { ...request, format: "combined", time: AT_SECOND, user: "ann", level: "error" }],
  "combined with a virtual host and a forwarded-for list": [
    `shop.example:443 "203.0.113.4, 10.1.1.1" 10.0.0.9 - - ${CLF} "-" "say \\"hi\\""`,
    {
      ...request,
      time: AT_SECOND,
      fields: {
        server_name: "shop.example:443",
        remote_addr: "10.0.0.9",
        http_x_forwarded_for: "203.0.113.4, 10.1.1.1",
        http_user_agent: 'say "hi"',
      },
    },
  ],
  "combined with named extras": [
    `10.0.0.9 - - ${CLF} "-" "curl" rt=0.250 urt="0.249" rid=${ID}`,
    { ...request, time: AT_SECOND, durationMs: 250, traceId: ID, span: { attempts: [{ durationMs: 249 }] } },
  ],
  "combined with bare extras": [
    `10.0.0.9 - - ${CLF} "-" "curl" 0.250 0.249 ${ID}`,
    { ...request, time: AT_SECOND, durationMs: 250, traceId: ID },
  ],
  "nginx JSON": [
    stringify({
      time_iso8601: "2026-03-14T09:26:53+00:00",
      remote_addr: "10.0.0.9",
      request: "GET /cart/42?x=1 HTTP/2.0",
      status: "503",
      request_time: "0.250",
      request_id: ID,
    }),
    { ...request, format: "nginx-json", time: AT_SECOND, durationMs: 250, traceId: ID },
  ],
  "Apache error": [
    "[Sat Mar 14 09:26:53.589123 2026] [proxy:warn] [pid 7:tid 9] [client 10.0.0.9:5] AH01: slow",
    { format: "apache-error", level: "warn", message: "AH01: slow" },
  ],
  ...JSON_SAMPLES,
  egg: [
    `[2026-03-14 09:26:53.589][7][${ID}][77] <-- GET /cart/42?x=1 503 250ms`,
    { ...request, format: "egg", durationMs: 250, traceId: ID, user: "77" },
  ],
  "egg's default": [
    `2026-03-14 09:26:53,589 ERROR 7 [77/10.0.0.9/${ID}/12ms GET /cart] nodejs.${NODE_STACK}\n\npid: 7\nhostname: w1`,
    { format: "egg-default", level: "error", traceId: ID, kind: undefined, error: { type: "TypeError" } },
  ],
  "Spring Boot 2 with Sleuth": [
    `2026-03-14 09:26:53.589 ERROR [shop,${tracing.traceId},${tracing.span.spanId}] 7 --- [nio-8080-exec-1] com.acme.cart.Api                        : could not add\n\n${JAVA_STACK}`,
    { ...failed, ...tracing, format: "spring-boot", service: "shop", fields: { logger: "com.acme.cart.Api" } },
  ],
  "Spring Boot 3": [
    `2026-03-14T10:26:53.589+01:00  INFO 7 --- [shop] [           main] [${tracing.traceId}-${tracing.span.spanId}] c.a.cart.App                             : started`,
    {
      ...tracing,
      format: "spring-boot",
      service: "shop",
      level: "info",
      message: "started",
      fields: { thread: "main" },
    },
  ],
  "Spring Boot 3 outside a request": [
    `${ISO}  WARN 7 --- [shop] [           main] [${" ".repeat(49)}] c.a.cart.App                             : low`,
    { service: "shop", message: "low", traceId: undefined, fields: { thread: "main" } },
  ],
  "logback's default, which has no date": [
    `09:26:53.589 [main] ERROR com.acme.cart.Api -- could not add\n${JAVA_STACK}`,
    failed,
  ],
  "catalina.out": [
    `14-Mar-2026 09:26:53.589 SEVERE [Bg[Engine[Catalina]]] org.apache.catalina.core.Valve.invoke could not add\n${JAVA_STACK}`,
    failed,
  ],
  "java.util.logging": [
    `Mar 14, 2026 9:26:53 AM com.acme.cart.Api add\nSEVERE: could not add\n${JAVA_STACK}`,
    { ...failed, time: AT_SECOND },
  ],
  "java.util.logging in German": [
    "14.03.2026 09:26:53 com.acme.cart.Api add\nWARNUNG: fast leer",
    { time: AT_SECOND, level: "warn", message: "fast leer" },
  ],
  "an unknown pattern": [
    `ERROR  [pool-1] 2026-03-14 09:26:53,589 [${ID}] Api.java:17 - could not add\n${JAVA_STACK}`,
    { ...failed, traceId: ID },
  ],
  Python: [
    "2026-03-14 09:26:53,589 - cart - WARNING - nearly empty sku=9",
    { level: "warn", message: "nearly empty sku=9", fields: { logger: "cart", sku: "9" } },
  ],
  NestJS: [
    "[Nest] 7  - 03/14/2026, 9:26:53 AM     LOG [CartModule] ready",
    { time: AT_SECOND, level: "info", message: "[CartModule] ready" },
  ],
  "level pipe": [
    `2026-03-14 09:26:53.589|WARN|slow cart|requestId=${ID}`,
    { format: "level-pipe", level: "warn", message: "slow cart", traceId: ID },
  ],
  logfmt: [
    `ts=${ISO} level=info msg="all \\"done\\"" method=GET path=/cart/42?x=1 status=503 duration=250ms request_id=${ID} by=ann@example.org`,
    {
      ...request,
      format: "logfmt",
      message: 'all "done"',
      durationMs: 250,
      traceId: ID,
      fields: { by: "[redacted email]" },
    },
  ],
  "morgan dev": [
    "\u001b[0mGET /cart/42?x=1 \u001b[31m503\u001b[0m 250.000 ms - 87\u001b[0m",
    { ...request, format: "morgan", time: NOW, durationMs: 250 },
  ],
  "morgan short": ["::1 - GET /cart/42?x=1 HTTP/1.1 503 87 - 250.000 ms", { ...request, time: NOW, durationMs: 250 }],
  "morgan through winston": [
    stringify({ level: "http", message: "GET /cart/42?x=1 503 87 - 250.000 ms", timestamp: ISO }),
    { ...request, durationMs: 250 },
  ],
  klog: [
    "W0314 09:26:53.589000       7 store.go:12] no endpoints",
    { format: "klog", level: "warn", message: "no endpoints" },
  ],
  "a time and prose": [
    "2026-03-14 09:26:53.589 Error rates are down - good",
    { level: undefined, message: "Error rates are down - good" },
  ],
  syslog: [
    "<28>Mar 14 09:26:53 w1 cron[7]: late",
    { format: "syslog", time: AT_SECOND, level: "warn", service: "cron", host: "w1", message: "late" },
  ],
};
