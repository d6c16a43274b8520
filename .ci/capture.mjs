// Scores the embedded store on the captures. clusters.mjs does the same for search servers.
//   node .ci/capture.mjs [CAPTURE...]
import { CAPTURES, score } from "./captures.mjs";
import { selectedKeys, step, withSpoor } from "./job.mjs";

for (const name of selectedKeys(CAPTURES)) {
  const capture = CAPTURES[name];
  await step(`${name}, from files`, () =>
    withSpoor([capture.logs, "--tz", capture.zone], (spoor) => score(capture, spoor)),
  );
}
