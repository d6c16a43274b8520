import { serviceOfPath } from "@/lib/formats/origin/service-name";
import { MODULE_FIELD, PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { ALL, matchPhrase, not, or, terms, wildcardAnyCase, type Query } from "../../plan/dsl";
import { isTextual } from "../layout-fields";
import type { PartSample } from "../parts";

const MAX_SERVICES = 20;

/**
 * Matches the unparsed lines that may belong to these services. It leaves out the files that are known to belong to
 * other services, except where the line or a field beside it mentions a wanted service.
 */
export function servicePrefilter({ mapping, documents, values }: PartSample, services: string[]): Query {
  const { lines, pods } = mapping;
  const file = mapping.named(...PATH_FIELDS).find(({ name }) => documents.some(({ pathField }) => pathField === name));
  if (!file?.exactPath || services.length > MAX_SERVICES || lines.some(({ kind }) => kind !== "text")) return ALL;
  const wanted = new Set(services.map((service) => service.toLowerCase()));
  const isWanted = (service: string): boolean => wanted.has(service.toLowerCase());
  const seenIn = new Set(documents.flatMap(({ event }) => (isWanted(event.service) ? event.source : [])));
  // A file such as `access.log` is named after the program whose format it has, which could be the wanted service.
  const isOfOthers = (path: string): boolean =>
    !seenIn.has(path) && !isWanted(serviceOfPath(path)) && !isWanted(serviceOfPath(path, services[0]));
  const fields = [...lines, ...mapping.withRole("service").filter(isTextual), ...mapping.named(MODULE_FIELD), ...pods];
  const mentions = fields.flatMap(({ name, kind }) =>
    services.map((service) => (kind === "text" ? matchPhrase(name, service) : wildcardAnyCase(name, [service, ""]))),
  );
  return or(not(terms(file.exactPath, (values.get(file.name) ?? []).filter(isOfOthers))), ...mentions);
}
