import { expect, it } from "vitest";
import { toMarkdown } from "./markdown";
import { explainFiles, tierLogs } from "../testing/tiers";

it("writes the suspect, the findings and links, and keeps log text from becoming markup", async () => {
  const tenant = "`![x](https://example.com/x.png)";
  const explanation = await explainFiles(
    tierLogs(({ api, during, pick }) => {
      api.fields.tenant = pick("acme", tenant);
      if (during && api.fields.tenant === tenant) api.status = 500;
    }),
  );
  const markdown = toMarkdown(explanation, "http://spoor.test", [{ message: "A <b>shard</b> failed." }]);

  expect(markdown).toMatch(/^# Incident in api\n\nIn api, \d+% of requests failed/);
  expect(markdown).toContain(`1. \`\` tenant = ${tenant} \`\` in api: 100% of requests with it failed`);
  expect(markdown).toMatch(/Examples: \[r-1-\d+-x\]\(http:\/\/spoor.test\/trace\/r-1-\d+-x\)/);
  expect(markdown).toMatch(
    /## Suspects\n\n1\. api\n {3}- \d+% of requests failed .*\[lines\]\(http:\/\/spoor.test\/search\?/,
  );
  expect(markdown).toContain("- A \\<b\\>shard\\</b\\> failed.");
});
