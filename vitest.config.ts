import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const CLUSTER_TESTS = "**/*.cluster.test.ts";
const SERVER_TESTS = "**/*.server.test.ts";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: Math.max(2, Math.min(4, availableParallelism())),
    // No test mocks a module, and loading them anew for each file would take longer than the tests.
    isolate: false,
    setupFiles: ["testing/after-each-file.ts", "lib/query/testing/seed.ts"],
    projects: [
      {
        extends: true,
        test: { name: "unit", include: ["{lib,components,app}/**/*.test.ts"], exclude: [CLUSTER_TESTS, SERVER_TESTS] },
      },
      // These start the built command.
      { extends: true, test: { name: "server", include: [`{lib,app}/${SERVER_TESTS}`] } },
      // These use the search server at SPOOR_TEST_ES_URL.
      { extends: true, test: { name: "cluster", include: [`lib/${CLUSTER_TESTS}`] } },
    ],
  },
});
