/** Text as a pattern that matches just that text, in JavaScript and in RE2. */
export const escapeRegExp = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
