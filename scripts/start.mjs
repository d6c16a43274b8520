// `npm start -- ARGS` is `spoor ARGS`, after installing and building what is missing.
import { build, bundleCommand } from "./build.mjs";
import { install } from "./install.mjs";

if (process.argv[2] === "--dev") {
  install();
  bundleCommand();
} else {
  build();
}

// npm runs scripts in the package's folder; paths were meant from where the user stood.
process.chdir(process.env.npm_lifecycle_event && process.env.INIT_CWD ? process.env.INIT_CWD : ".");
// In this process, so that signals and standard input reach the command itself.
await import(new URL("../dist/spoor.js", import.meta.url).href);
