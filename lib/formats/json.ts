import { flatten } from "@/lib/event/fields";
import { parseJsonObject } from "@/lib/event/json";
import type { Format } from "./format";

/** One object on a line: bunyan, pino, winston, ECS and any other. One cut from an array keeps its comma. */
export const json: Format = {
  name: "json",
  read(line) {
    const document = line.startsWith("{") ? parseJsonObject(line.endsWith(",") ? line.slice(0, -1) : line) : undefined;
    return document ? flatten(document) : null;
  },
};
