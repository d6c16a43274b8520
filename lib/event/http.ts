const MAX_SEGMENTS = 8;

/** Copies a substring, which in V8 would otherwise keep alive the whole chunk that it was cut from. */
const detached = (text: string): string => JSON.parse(JSON.stringify(text)) as string;

/** Words with a few digits (`v2`, `oauth2`, `s3`, `i18n`) are literal segments; anything else with a digit is an id. */
function isId(segment: string): boolean {
  if (segment.length > 40 || /[@%]|\[redacted/.test(segment)) return true;
  if (!/\d/.test(segment))
    return /^[a-f]{12,}$/.test(segment) || /^(?=.*[A-Z].*[A-Z].*[A-Z].*[A-Z])[\w-]{16,}$/.test(segment);
  return !/^(?:v\d+(?:\.\d+)?(?:[a-z]+\d?)?|[a-z]{2,}\d|[a-z]\d{1,2}[a-z]|\dfa|s3|(?:base|utf|sha)\d+)$/.test(segment);
}

const MAX_CACHED_SEGMENTS = 5000;
const literalSegments = new Set<string>();

/** Cached, since the same few segments make up most paths. */
function isLiteralSegment(segment: string): boolean {
  if (literalSegments.has(segment)) return true;
  if (/^\d+$/.test(segment) || isId(segment)) return false;
  if (literalSegments.size >= MAX_CACHED_SEGMENTS) literalSegments.clear();
  literalSegments.add(detached(segment));
  return true;
}

/** A path with placeholders for its ids: `/orders/42?x=1` gives `/orders/:id`. */
export function routeOf(path: string): string {
  const query = path.search(/[?#;]/);
  const end = query < 0 ? path.length : query;
  let route = "";
  for (let start = 0, parts = 0, kept = 0; start <= end && parts < MAX_SEGMENTS + 3; parts++) {
    const slash = path.indexOf("/", start);
    const segment = path.slice(start, slash < 0 || slash > end ? end : slash);
    start += segment.length + 1;
    if (!segment) continue;
    if (++kept > MAX_SEGMENTS) return `${route}/*`;
    route += isLiteralSegment(segment) ? `/${segment}` : "/:id";
  }
  return route || "/";
}

/** Splits an absolute URL; a path comes back as it is. */
export function splitUrl(url: string): { authority?: string; path: string } {
  const match = !url.startsWith("/") && /^https?:\/\/(?:[^/@]*@)?([^/?#]*)(.*)$/is.exec(url);
  if (!match) return { path: url };
  return { authority: match[1], path: match[2]!.startsWith("/") ? match[2]! : `/${match[2]}` };
}

export function decodePercents(text: string): string {
  if (!text.includes("%")) return text;
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

const WEBDAV_METHODS = "PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK";
export const HTTP_METHODS = new Set(
  `GET HEAD POST PUT PATCH DELETE OPTIONS CONNECT TRACE ${WEBDAV_METHODS} PURGE`.split(" "),
);
