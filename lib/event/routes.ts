const MAX_SEGMENTS = 8;

/** Words with a few digits (`v2`, `oauth2`, `s3`, `i18n`) name a thing; anything else with a digit is an id. */
function isId(segment: string): boolean {
  if (segment.length > 40 || /[@%]|\[redacted/.test(segment)) return true;
  if (!/\d/.test(segment))
    return /^[a-f]{12,}$/.test(segment) || /^(?=.*[A-Z].*[A-Z].*[A-Z].*[A-Z])[\w-]{16,}$/.test(segment);
  return !/^(?:v\d+(?:\.\d+)?(?:[a-z]+\d?)?|[a-z]{2,}\d|[a-z]\d{1,2}[a-z]|\dfa|s3|(?:base|utf|sha)\d+)$/.test(segment);
}

/** A path with its ids taken out: `/orders/42?x=1` gives `/orders/:id`. */
export function routeOf(path: string): string {
  const end = path.search(/[?#;]/);
  const segments = (end < 0 ? path : path.slice(0, end)).split("/", MAX_SEGMENTS + 3).filter(Boolean);
  const kept = segments.slice(0, MAX_SEGMENTS).map((segment) => (isId(segment) ? ":id" : segment));
  return `/${kept.join("/")}${segments.length > MAX_SEGMENTS ? "/*" : ""}`;
}

/** Splits an absolute URL; a path comes back as it is. */
export function splitUrl(url: string): { authority?: string; path: string } {
  const match = /^https?:\/\/(?:[^/@]*@)?([^/?#]*)(.*)$/is.exec(url);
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

export const HTTP_METHODS = new Set(
  "GET HEAD POST PUT PATCH DELETE OPTIONS CONNECT TRACE PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK PURGE".split(
    " ",
  ),
);
