export { runSpoor, spawnSpoor, startSpoor } from "@/testing/spoor.mjs";
export { tempFolder } from "@/testing/temp.mjs";
export { until } from "@/testing/wait.mjs";
