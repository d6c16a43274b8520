import { findConfigured } from "@/lib/alerts/rules";
import { sendTestMessage } from "@/lib/alerts/webhook";
import { route } from "@/lib/server/route";

export const POST = route(
  { summary: "Send a test message to a webhook of the configuration file", need: "editor" },
  async ({ runtime: { config }, params }) => {
    await sendTestMessage(findConfigured("webhook", config.webhooks, params.name), config);
    return {};
  },
);
