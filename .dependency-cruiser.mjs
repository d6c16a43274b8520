// The import rules that need the whole graph. Which folder may import which is in eslint.config.mjs.

/** @type {import("dependency-cruiser").IConfiguration} */
export default {
  forbidden: [
    { name: "no-cycle", severity: "error", from: {}, to: { circular: true } },
    {
      name: "use-the-@/-alias",
      comment:
        "ESLint recognises an import from another folder by its alias, so a relative path would escape its rules.",
      severity: "error",
      from: { path: "^((?:lib|components)/[^/]+/)" },
      to: { path: "^(app|components|lib)/", pathNot: "^$1", dependencyTypesNot: ["aliased"] },
    },
  ],
  options: {
    includeOnly: "^(app|components|lib)/",
    exclude: "\\.test\\.ts$|/(testing|fixtures)/",
    // Imports of types count too: a cycle of types is as hard to follow as any other.
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
