import type { WebhookMessage } from "./message";

/** Slack refuses a block of over 3,000 characters. Text is cut after escaping, which can make it five times as long. */
const MAX_BLOCK_LENGTH = 2900;

const escapeForSlack = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Rule names and log text are sent only as plain text, so that they cannot mention a channel or pose as a link. */
export function slackBody({ title, summary, url, evidenceUrl }: WebhookMessage): object {
  const plain = (text: string): object => ({
    type: "section",
    text: { type: "plain_text", emoji: false, text: escapeForSlack(text).slice(0, MAX_BLOCK_LENGTH) },
  });
  const link = (address: string, label: string): string => `<${escapeForSlack(address)}|${label}>`;
  const links = [link(url, evidenceUrl ? "What changed" : "Open Spoor")];
  if (evidenceUrl && evidenceUrl.length < MAX_BLOCK_LENGTH / 2) links.push(link(evidenceUrl, "See the logs"));
  return {
    text: escapeForSlack(title),
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      plain(title),
      plain(summary),
      { type: "section", text: { type: "mrkdwn", verbatim: true, text: links.join("  ·  ") } },
    ],
  };
}
