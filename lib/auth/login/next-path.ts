const BASE = "http://spoor.invalid";

/** Where to go after a login: a page of this site, whatever the link asked for. */
export function safeNextPath(next: string | undefined): string {
  try {
    const { origin, pathname, search, hash } = new URL(next ?? "/", BASE);
    return origin === BASE && !pathname.startsWith("//") && pathname !== "/login" ? pathname + search + hash : "/";
  } catch {
    return "/";
  }
}
