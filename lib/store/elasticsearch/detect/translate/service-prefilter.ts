import { PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { serviceOfPath } from "@/lib/formats/origin/service-name";
import { ALL, wildcardAnyCase, not, terms, or, matchPhrase, type Query } from "../../plan/dsl";
import type { PartSample } from "../bindings/core-fields";
import { isTextual } from "../layout-fields";

const MAX_SERVICES = 20;

/**
 * The unparsed lines that may be of these services: all but those of the files known to be of others, unless the line or a
 * field beside it names the service.
 */
export function servicePrefilter({ mapping, documents, values }: PartSample, services: string[]): Query {
  const [column] = mapping
    .named(...PATH_FIELDS)
    .filter(({ name }) => documents.some(({ pathField }) => pathField === name));
  const named = [
    ...mapping.lines,
    ...mapping.withRole("service").filter(isTextual),
    ...mapping.named("event.module"),
    ...mapping.pods,
  ];
  if (!column?.exactPath || services.length > MAX_SERVICES || mapping.lines.some(({ kind }) => kind !== "text"))
    return ALL;
  const wanted = new Set(services.map((service) => service.toLowerCase()));
  const isWanted = (service: string): boolean => wanted.has(service.toLowerCase());
  const seenIn = new Set(documents.flatMap(({ event }) => (isWanted(event.service) ? event.source : [])));
  // A file such as `access.log` takes the name of whatever program's format its lines have.
  const isOfOthers = (path: string): boolean =>
    !seenIn.has(path) && !isWanted(serviceOfPath(path)) && !isWanted(serviceOfPath(path, services[0]));
  const mentions = named.flatMap(({ name, kind }) =>
    services.map((service) => (kind === "text" ? matchPhrase(name, service) : wildcardAnyCase(name, [service, ""]))),
  );
  return or(not(terms(column.exactPath, (values.get(column.name) ?? []).filter(isOfOthers))), ...mentions);
}
