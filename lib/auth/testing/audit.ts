import { readFileSync } from "node:fs";
import { join } from "node:path";

export function auditOf({ dataDir }) {
  const lines = readFileSync(join(dataDir, "audit.log"), "utf8").trim().split("\n");
  return lines.map((line) => JSON.parse(line));
}
