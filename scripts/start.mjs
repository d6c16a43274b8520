// `npm start -- ARGS` is `spoor ARGS`, after installing and building what is missing.
import { build, bundleCommand } from "./build.mjs";
import { install } from "./install.mjs";

if (process.argv[2] === "--dev") {
  install();
  bundleCommand();
} else {
  build();
}

// npm runs scripts in the package's folder, but the user's paths are relative to the folder in which they ran npm.
process.chdir(process.env.npm_lifecycle_event && process.env.INIT_CWD ? process.env.INIT_CWD : ".");
// The command runs in this process, so that signals and standard input reach it directly.
await import(new URL("../dist/spoor.js", import.meta.url).href);
