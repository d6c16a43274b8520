/** Matches the start of a file that is one JSON array of objects. */
export const ARRAY_START = /^\s*\[\s*\{\s*(?:"|\})/;

const SPECIAL = /["\\[\]{}\n\r]/g;

/** Rewrites a streamed JSON array as one element per line. Whatever follows the array is left as it is. */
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
        output += this.keptOf(text.slice(from, index));
        from = index + 1;
      } else if (this.inString) continue;
      else if (char === "[" || char === "{") {
        if (this.depth < 2) {
          output += this.keptOf(text.slice(from, index));
          from = this.depth ? index : index + 1;
        }
        this.depth++;
      } else if (this.depth === 1) {
        this.ended = true;
        return output + this.keptOf(text.slice(from, index)) + text.slice(index + 1);
      } else if (--this.depth === 1) {
        output += `${text.slice(from, index + 1)}\n`;
        from = index + 1;
      }
    }
    return output + this.keptOf(text.slice(from));
  }

  /** Keeps text inside an element. Between elements it drops commas, and puts anything else on a line of its own. */
  private keptOf(text: string): string {
    if (this.depth > 1) return text;
    return /[^\s,]/.test(text) ? `${text.trim()}\n` : "";
  }
}
