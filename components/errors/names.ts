import type { GroupLink } from "@/lib/errors/group";

/** A type without its package. */
export const shortType = (type: string): string => type.slice(type.lastIndexOf(".") + 1);

/** An error's type, or the first line of its message where the type is missing or is only `Error`. */
export function errorTitleOf({ type, message }: Pick<GroupLink, "type" | "message">): string {
  return type && (type !== "Error" || !message) ? shortType(type) : message.split("\n", 1)[0] || "Error";
}
