import { findConfigured } from "@/lib/alerts/rules/rules";
import { sendTestMessage } from "@/lib/alerts/notify/webhook";
import { route } from "@/lib/server/api/route";

export const POST = route(
  { summary: "Send a test message to a webhook of the configuration file", need: "editor" },
  async ({ runtime: { config }, params }) => {
    await sendTestMessage(findConfigured("webhook", config.webhooks, params.name), config);
    return {};
  },
);
