import { isoTime } from "@/lib/time/iso";
import { compact } from "@/lib/util/collections";
import { formatInteger, listed } from "@/lib/util/text";
import type { TimeRange } from "@/lib/time/range";
import type { Example, Explanation, NewError, NewPattern } from "../schema";
import { formatPValue } from "./wording";

const oneLine = (text: string): string => text.replace(/\s+/g, " ");

/** Escapes text from logs. It can hold anything that a user typed, and must not become links, images or markup. */
const plain = (text: string): string => oneLine(text).replace(/[\\`*_[\]<>|!#~&]|:(?=\/\/)/g, "\\$&");

function code(text: string): string {
  const fence = "`".repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  const padding = fence.length > 1 ? " " : "";
  return fence + padding + oneLine(text) + padding + fence;
}

const formatRange = ({ from, to }: TimeRange): string => `${isoTime(from)} to ${isoTime(to)}`;
const encodeForLink = (text: string): string => encodeURIComponent(text).replaceAll("(", "%28").replaceAll(")", "%29");

const section = (title: string, lines: string[]): string[] => (lines.length ? [`## ${title}`, lines.join("\n")] : []);

function exampleLines(examples: Example[], origin: string): string[] {
  const links = examples.map(({ traceId }) => `[${plain(traceId)}](${origin}/trace/${encodeForLink(traceId)})`);
  return links.length ? [`   - Examples: ${links.join(", ")}`] : [];
}

function suspectLines({ suspects, range }: Explanation, origin: string): string[] {
  return suspects.flatMap(({ service, evidence, examples }, i) => {
    const evidenceLines = evidence.map(({ summary, p, query }) => {
      const search = `${origin}/search?from=${isoTime(range.from)}&to=${isoTime(range.to)}&q=${encodeForLink(query)}`;
      return `   - ${plain(summary)} (${p === undefined ? "" : `${formatPValue(p)}, `}[lines](${search}))`;
    });
    return [`${i + 1}. ${plain(service)}`, ...evidenceLines, ...exampleLines(examples, origin)];
  });
}

function findingLines({ findings }: Explanation, origin: string): string[] {
  return findings.flatMap(({ field, value, service, summary, p, having, aliases, examples }, i) => {
    const affected = having.part && `${formatInteger(having.part)} of ${formatInteger(having.whole)} affected`;
    const numbers = [affected, p !== undefined && formatPValue(p)].filter(Boolean).join(", ");
    const others = new Set(aliases.map((alias) => code(`${alias.field} = ${alias.value}`)));
    return [
      `${i + 1}. ${code(`${field} = ${value}`)} in ${plain(service)}: ${plain(summary)}${numbers && ` (${numbers})`}`,
      ...(others.size ? [`   - The same requests have ${listed(others)}.`] : []),
      ...exampleLines(examples, origin),
    ];
  });
}

const countsOf = ({ service, count, baselineCount }: NewError | NewPattern): string =>
  `in ${plain(service)}: ${formatInteger(count)}, against ${formatInteger(baselineCount)} in the baseline`;

/** Writes the whole explanation for a post-mortem. `origin` is the URL at which Spoor is served. */
export function toMarkdown(
  explanation: Explanation,
  origin: string,
  warnings: { message: string }[] = [],
  scope: { q?: string; service?: string } = {},
): string {
  const { suspect, summary, range, baseline, newErrors, newPatterns } = explanation;
  const params = new URLSearchParams({
    from: isoTime(range.from),
    to: isoTime(range.to),
    baselineFrom: isoTime(baseline.from),
    baselineTo: isoTime(baseline.to),
    ...compact(scope),
  });
  const errorLines = newErrors.map((error) => {
    const url = `${origin}/errors/${encodeForLink(error.hash)}`;
    return `- [${plain(error.type ?? "Error")}](${url}) ${code(error.message)} ${countsOf(error)}`;
  });
  const patternLines = newPatterns.map((pattern) => `- ${code(pattern.template)} ${countsOf(pattern)}`);
  const warningLines = warnings.map(({ message }) => `- ${plain(message)}`);
  const blocks = [
    `# ${suspect ? `Incident in ${plain(suspect.service)}` : "No suspect"}`,
    plain(summary),
    [
      `- Period: ${formatRange(range)}`,
      `- Baseline: ${formatRange(baseline)}`,
      ...(scope.service ? [`- Only the trouble of ${plain(scope.service)}`] : []),
      ...(scope.q ? [`- Only requests that match ${code(scope.q)}`] : []),
      `- [Open in Spoor](${origin}/incident?${params})`,
    ].join("\n"),
    ...section("Suspects", suspectLines(explanation, origin)),
    ...section("Findings", findingLines(explanation, origin)),
    ...section("New and rising errors", errorLines),
    ...section("New and rising log patterns", patternLines),
    ...section("Limits", warningLines),
  ];
  return `${blocks.join("\n\n")}\n`;
}
