import { afterAll } from "vitest";
import { cleanUp } from "@/lib/cli/testing/spoor";

// vitest ends its workers by a signal, so their exit hooks never run.
afterAll(cleanUp);
