export type Params = Record<string, string | number | boolean | null | undefined>;

/** A path with a query string, less the parameters that are empty. */
export function withParams(path: string, params: Params = {}): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) {
    if (value !== undefined && value !== null && value !== "") query.set(name, String(value));
  }
  const text = query.toString();
  return text ? `${path}?${text}` : path;
}

const under = (folder: string) => (name: string, params?: Params) =>
  withParams(`/${folder}/${encodeURIComponent(name)}`, params);

export const traceUrl = under("trace");
export const errorUrl = under("errors");
export const serviceUrl = under("services");
