/** How a file begins that is one JSON array of objects. */
export const ARRAY_START = /^\s*\[\s*\{\s*(?:"|\})/;

const SPECIAL = /["\\[\]{}\n\r]/g;

/** Rewrites a JSON array, as it streams by, to one element a line. Whatever follows the array is left as it is. */
export class ArraySplitter {
  private depth = 0;
  private inString = false;
  private escaped = false;
  private ended = false;

  write(text: string): string {
    if (this.ended || !text) return text;
    let [output, from] = ["", 0];
    SPECIAL.lastIndex = this.escaped ? 1 : 0;
    this.escaped = false;
    for (let match; (match = SPECIAL.exec(text));) {
      const { 0: char, index } = match;
      if (char === "\\") this.escaped = ++SPECIAL.lastIndex > text.length;
      else if (char === '"') this.inString = !this.inString;
      else if (char === "\n" || char === "\r") {
        output += this.between(text.slice(from, index));
        from = index + 1;
      } else if (this.inString) continue;
      else if (char === "[" || char === "{") {
        if (this.depth < 2) {
          output += this.between(text.slice(from, index));
          from = this.depth ? index : index + 1;
        }
        this.depth++;
      } else if (this.depth === 1) {
        this.ended = true;
        return output + this.between(text.slice(from, index)) + text.slice(index + 1);
      } else if (--this.depth === 1) {
        output += `${text.slice(from, index + 1)}\n`;
        from = index + 1;
      }
    }
    return output + this.between(text.slice(from));
  }

  /** Inside an element text is kept. Between elements only commas are expected; anything else gets a line. */
  private between(text: string): string {
    if (this.depth > 1) return text;
    return /[^\s,]/.test(text) ? `${text.trim()}\n` : "";
  }
}
