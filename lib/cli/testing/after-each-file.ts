import { afterAll } from "vitest";
import { cleanUp } from "./spoor";

// vitest ends its workers by a signal, so their exit hooks never run.
afterAll(cleanUp);
