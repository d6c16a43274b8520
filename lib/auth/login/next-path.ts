const BASE = "http://spoor.invalid";

/** The page to open after a login. Anything but a path of this site gives `/`, which prevents an open redirect. */
export function safeNextPath(next: string | undefined): string {
  try {
    const { origin, pathname, search, hash } = new URL(next ?? "/", BASE);
    return origin === BASE && !pathname.startsWith("//") && pathname !== "/login" ? pathname + search + hash : "/";
  } catch {
    return "/";
  }
}
