import { flatten } from "@/lib/event/fields";
import { parseJsonObject } from "@/lib/event/json";
import type { Format } from "./format";

/** One object on a line: bunyan, pino, winston, ECS and any other. */
export const json: Format = {
  name: "json",
  read(line) {
    const document = line.startsWith("{") ? parseJsonObject(line) : undefined;
    return document ? flatten(document) : null;
  },
};
