import { afterAll } from "vitest";
import { killProcesses } from "./process.mjs";
import { removeTempFolders } from "./temp.mjs";

// vitest ends its workers with a signal, so their "exit" listeners never run.
afterAll(() => {
  killProcesses();
  removeTempFolders();
});
