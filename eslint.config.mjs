import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const TESTS = ["**/*.test.ts", "**/testing/**", "e2e/**"];

const BASE = ["util", "time", "event"];
const ANALYSIS_BASE = [...BASE, "formats", "query", "config", "state", "store", "requests"];
const ANALYSES = ["search", "timelines", "trace-search", "errors", "red", "sources", "explain", "alerts", "dashboards"];

/** The folders that each folder of lib may import, types included. Each names only folders that stand before it. */
const LIB_IMPORTS = {
  util: [],
  time: ["util"],
  event: ["util", "time"],
  formats: BASE,
  query: BASE,
  state: ["util", "time"],
  config: [...BASE, "query"],
  store: [...BASE, "formats", "query", "config", "state"],
  requests: [...BASE, "query", "store"],
  search: ANALYSIS_BASE,
  timelines: ANALYSIS_BASE,
  "trace-search": ANALYSIS_BASE,
  errors: ANALYSIS_BASE,
  red: ANALYSIS_BASE,
  sources: ANALYSIS_BASE,
  explain: [...ANALYSIS_BASE, "red", "search"],
  alerts: [...ANALYSIS_BASE, "red", "errors"],
  dashboards: [...ANALYSIS_BASE, "red"],
  ingest: [...BASE, "formats", "config", "store"],
  auth: ["util", "time", "config"],
  server: [...BASE, "config", "state", "store", "ingest", "auth"],
  demo: [...BASE, "alerts", "dashboards", "server"],
  cli: [...ANALYSIS_BASE, ...ANALYSES, "ingest", "auth", "server", "demo"],
};

/** A folder of components may import only those that stand before it here. */
// prettier-ignore
const COMPONENT_ORDER = [
  "ui", "time", "auth", "charts", "ingest", "query", "requests", "errors", "event", "overview", "timeline",
  "trace-search", "service", "incident", "alerts", "dashboards", "search", "sources", "shell",
];

const UI = { regex: "^@/(app|components)/", message: "Code in lib must not depend on routes or components." };
const APP = { regex: "^@/app/(?!api/routes\\.generated$)", message: "Components must not depend on pages or routes." };
const ADAPTERS = {
  regex: "^(@/lib/store/(embedded|elasticsearch)/|@duckdb/|@elastic/)",
  allowTypeImports: true,
  message: "Go through LogStore, so that the feature works on every store.",
};
const NODE = { regex: "^node:", message: "Components run in the browser." };

/** Forbids imports from every folder under `root` except these. */
function onlyFrom(root, folders) {
  const allowed = folders.map((folder) => `${folder}/`).join("|") || "$";
  const message = `Of ${root}, this folder may import ${folders.join(", ") || "nothing"}. See eslint.config.mjs.`;
  return { regex: `^@/${root}/(?!${allowed})`, message };
}

function forbidImports(files, ...patterns) {
  return { files, ignores: TESTS, rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  globalIgnores([".next", "dist", ".cache", "test-results", "**/*.generated.{js,ts}", "**/fixtures", "next-env.d.ts"]),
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
  // A new folder may import no other until it is listed above.
  forbidImports(["lib/**"], UI, ADAPTERS, onlyFrom("lib", [])),
  forbidImports(["components/**"], APP, ADAPTERS, NODE, onlyFrom("components", [])),
  Object.entries(LIB_IMPORTS).map(([folder, allowed]) =>
    forbidImports([`lib/${folder}/**`], UI, ADAPTERS, onlyFrom("lib", allowed)),
  ),
  COMPONENT_ORDER.map((folder, index) =>
    forbidImports(
      [`components/${folder}/**`],
      APP,
      ADAPTERS,
      NODE,
      onlyFrom("components", COMPONENT_ORDER.slice(0, index)),
    ),
  ),
  forbidImports(["app/**"], ADAPTERS),
  // Only these know the adapters: the store itself, the command that opens one, and the job that picks its encoder.
  forbidImports(["lib/store/**"], UI, onlyFrom("lib", LIB_IMPORTS.store)),
  forbidImports(["lib/cli/**"], UI, onlyFrom("lib", LIB_IMPORTS.cli)),
  forbidImports(["lib/ingest/workers/jobs.ts"], UI, onlyFrom("lib", LIB_IMPORTS.ingest)),
);
