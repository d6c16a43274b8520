import type { Config } from "@/lib/config/config";
import type { Role } from "../roles";

/** A user whom an OIDC provider or a trusted proxy has authenticated. */
export interface Identity {
  /** A verified e-mail address or a user name. */
  id?: string;
  groups: string[];
}

function matchesRule({ id, groups }: Identity, rule: string): boolean {
  if (rule === "*") return true;
  if (rule.startsWith("group:")) return groups.includes(rule.slice("group:".length));
  const [name, wanted] = [id?.toLowerCase(), rule.toLowerCase()];
  return rule.startsWith("@") ? Boolean(name?.endsWith(wanted)) : name === wanted;
}

export function roleOf(person: Identity, { editors, viewers }: Pick<Config, "editors" | "viewers">): Role | undefined {
  if (editors.some((rule) => matchesRule(person, rule))) return "editor";
  return viewers.some((rule) => matchesRule(person, rule)) ? "viewer" : undefined;
}
