// Scores the embedded store on the real logs. clusters.mjs does the same for search servers.
import { join } from "node:path";
import { CAPTURE, score, withSpoor } from "./serve.mjs";

process.exitCode = (await withSpoor([join(CAPTURE, "logs")], score)) ? 0 : 1;
