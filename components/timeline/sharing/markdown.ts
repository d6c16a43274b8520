import { countOf } from "@/components/ui/numbers";
import { isFailureLevel } from "@/lib/event/levels";
import type { Span } from "@/lib/requests/timeline";
import type { RequestModel } from "../request-model";
import { durationText, roleOf, signedDuration, titleOf } from "../wording";

const MAX_SPANS = 60;
const MAX_ERRORS = 5;
const MAX_STACK_LINES = 12;

/** Log text must not turn into links, mentions or markup in a ticket. */
const escapeMarkdown = (text: string): string =>
  text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>|#@!~&]|:(?=\/\/)/g, "\\$&");

function codeBlock(text: string): string {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = "`".repeat(longest + 1);
  return `${fence}\n${text}\n${fence}`;
}

function spanOutline({ spans, tree, start }: RequestModel): string {
  const depths = new Map<string | null, number>();
  const line = (span: Span): string => {
    const depth = (depths.get(span.parentId) ?? -1) + 1;
    depths.set(span.id, depth);
    const what = span.kind === "server" ? `${span.service} ${span.name}` : `${roleOf(tree, span)} ${span.name}`;
    const outcome = span.unfinished ? "never ended" : (span.status ?? (span.failed ? "failed" : ""));
    const times = signedDuration(span.start - start).padStart(9) + durationText(span).padStart(10);
    return `${times}  ${"  ".repeat(depth)}${what.replace(/\s+/g, " ")} ${outcome}`.trimEnd();
  };
  const rest = spans.length > MAX_SPANS ? [`and ${countOf(spans.length - MAX_SPANS, "more span")}`] : [];
  return codeBlock(["    start  duration  span", ...spans.slice(0, MAX_SPANS).map(line), ...rest].join("\n"));
}

function errorSections({ events }: RequestModel): string[] {
  const errors = events.filter(({ error, level }) => isFailureLevel(level) && error?.basis !== "status");
  const distinct = [...new Map(errors.map((event) => [event.error?.hash, event])).values()];
  return distinct.slice(0, MAX_ERRORS).flatMap(({ service, message, error }) => {
    const lines = (error?.stack ?? message).split("\n");
    const cut = lines.length > MAX_STACK_LINES ? ["    ..."] : [];
    const stack = codeBlock([...lines.slice(0, MAX_STACK_LINES), ...cut].join("\n"));
    return [`**Error in ${escapeMarkdown(service)}**`, stack];
  });
}

/** A request as Markdown for a ticket: the headline, the spans and the errors. */
export function markdownOf(id: string, model: RequestModel, headline: string, url: string): string {
  const { root } = model;
  const facts = [
    `- Request id: ${escapeMarkdown(id)}`,
    `- Started: ${new Date(root.start).toISOString()}`,
    `- Timeline: <${url}>`,
  ];
  const title = `### ${escapeMarkdown(titleOf(root))}`;
  return `${[title, escapeMarkdown(headline), facts.join("\n"), spanOutline(model), ...errorSections(model)].join("\n\n")}\n`;
}
