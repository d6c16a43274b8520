import type { Fields, Scalar } from "./event";

const MAX_DEPTH = 20;
/** Without a limit, a long parent key would be copied into the name of each of its children. */
const MAX_NAME_LENGTH = 256;
const MAX_CACHED_NAMES = 20_000;
export const TOO_DEEP = "[nested too deeply: see the original line]";

const dottedNames = new Map<string, Map<string, string>>();
let cachedCount = 0;

/** Joined names are cached, because V8 would have to hash a newly joined string for every line. */
function dotted(parent: string, key: string): string {
  const known = dottedNames.get(parent)?.get(key);
  if (known !== undefined) return known;
  const name = `${parent}.${key}`;
  if (name.length > MAX_NAME_LENGTH) return name.slice(0, MAX_NAME_LENGTH);
  if (++cachedCount % MAX_CACHED_NAMES === 0) dottedNames.clear();
  dottedNames.set(parent, (dottedNames.get(parent) ?? new Map<string, string>()).set(key, name));
  return name;
}

function add(fields: Fields, key: string, value: Scalar, inArray: boolean): void {
  const name = key === "__proto__" ? "__proto" : key;
  const present = Object.hasOwn(fields, name) ? fields[name] : undefined;
  if (present === undefined) fields[name] = inArray ? [value] : value;
  else if (Array.isArray(present)) present.push(value);
  else fields[name] = [present, value];
}

function visit(fields: Fields, name: string, value: unknown, depth: number, inArray: boolean): void {
  if (value === null || value === undefined) return;
  if (typeof value !== "object") add(fields, name, value as Scalar, inArray);
  else if (depth >= MAX_DEPTH) add(fields, name, TOO_DEEP, inArray);
  else if (Array.isArray(value)) for (const item of value) visit(fields, name, item, depth + 1, true);
  else for (const key in value) visit(fields, dotted(name, key), value[key as keyof object], depth + 1, inArray);
}

/** Flattens JSON to dotted names. Values under an array of objects are collected under one name, as in Elasticsearch. */
export function flatten(document: object): Fields {
  const fields: Fields = {};
  for (const key in document) {
    const name = key.length > MAX_NAME_LENGTH ? key.slice(0, MAX_NAME_LENGTH) : key;
    visit(fields, name, document[key as keyof object], 1, false);
  }
  return fields;
}
