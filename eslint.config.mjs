import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const TESTS = ["**/*.test.ts", "**/testing/**", "e2e/**"];
const ANALYSES = ["search", "requests", "traces", "errors", "red", "explain", "alerts", "dashboards"];

const UI = { regex: "^@/(app|components)/", message: "lib decides and never draws." };
const ADAPTERS = {
  regex: "^(@/lib/store/(embedded|elasticsearch)/|@duckdb/|@elastic/)",
  allowTypeImports: true,
  message: "Go through LogStore, so that the feature works on every store.",
};
const NODE = { regex: "^node:", message: "Components run in the browser." };

/** Lets a folder of lib import only these others. Types cost nothing at run time, but they bind as much. */
function onlyFrom(...folders) {
  const allowed = folders.map((folder) => `${folder}/`).join("|") || "$";
  return { regex: `^@/lib/(?!${allowed})`, message: `This layer may import only: ${folders.join(", ") || "itself"}.` };
}

function imports(files, ...patterns) {
  return { files, ignores: TESTS, rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  globalIgnores([".next", "dist", ".cache", "test-results", "**/*.generated.js", "**/fixtures", "next-env.d.ts"]),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      "max-lines": ["error", { max: 300 }],
      eqeqeq: "error",
      "@typescript-eslint/consistent-type-imports": ["error", { disallowTypeAnnotations: false }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["app/**", "components/**"],
    extends: [reactHooks.configs.flat.recommended],
    rules: { "react-hooks/incompatible-library": "off" },
  },
  imports(["lib/**"], UI, ADAPTERS),
  imports(["lib/event/**"], UI, ADAPTERS, onlyFrom()),
  imports(["lib/formats/**", "lib/query/**"], UI, ADAPTERS, onlyFrom("event")),
  imports(["lib/store/**"], UI, onlyFrom("event", "formats", "query", "store", "config", "state")),
  imports(
    ANALYSES.map((name) => `lib/${name}/**`),
    UI,
    ADAPTERS,
    onlyFrom("event", "formats", "query", "store", "config", "state", ...ANALYSES),
  ),
  imports(["lib/requests/**"], UI, ADAPTERS, onlyFrom("event", "query", "store")),
  imports(["lib/cli/**", "lib/ingest/workers/jobs.ts"], UI),
  imports(["app/**"], ADAPTERS),
  imports(["components/**"], ADAPTERS, NODE),
);
