/** The checks that read the code without running it, by name. Lint and format skip the files that have not changed. */
export const STATIC_CHECKS = {
  Lint: "eslint --max-warnings 0 --cache --cache-strategy content --cache-location .cache/eslint .",
  Format: "prettier --check --log-level warn --cache --cache-strategy content --cache-location .cache/prettier .",
  // TypeScript 7 is ten times as fast as 6, whose API ESLint and Next.js still need. Both call their command tsc.
  Types: "../typescript-native/bin/tsc",
  "Import cycles": "depcruise --cache .cache/depcruise app components lib",
  "Unused code": "knip --no-progress",
};
