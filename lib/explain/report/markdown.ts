import { compact } from "@/lib/util/collections";
import type { TimeRange } from "@/lib/time/range";
import type { Example, Explanation, Finding, Suspect } from "../schema";
import { count, listed, formatPValue } from "./wording";

const oneLine = (text: string): string => text.replace(/\s+/g, " ");

/** Logs hold whatever their users typed, which must not become links, images or markup. */
const plain = (text: string): string => oneLine(text).replace(/[\\`*_[\]<>|!#~&]|:(?=\/\/)/g, "\\$&");

function code(text: string): string {
  const fence = "`".repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  const padding = fence.length > 1 ? " " : "";
  return fence + padding + oneLine(text) + padding + fence;
}

const iso = (time: number): string => new Date(time).toISOString();
const during = ({ from, to }: TimeRange): string => `${iso(from)} to ${iso(to)}`;
const segment = (text: string): string => encodeURIComponent(text).replaceAll("(", "%28").replaceAll(")", "%29");

function exampleLines(examples: Example[], origin: string): string[] {
  const links = examples.map(({ traceId }) => `[${plain(traceId)}](${origin}/trace/${segment(traceId)})`);
  return links.length ? [`   - Examples: ${links.join(", ")}`] : [];
}

function suspectLines(
  { service, evidence, examples }: Suspect,
  index: number,
  range: TimeRange,
  origin: string,
): string[] {
  const evidenceLines = evidence.map(({ summary, p, query }) => {
    const search = `${origin}/search?from=${iso(range.from)}&to=${iso(range.to)}&q=${segment(query)}`;
    return `   - ${plain(summary)} (${p === undefined ? "" : `${formatPValue(p)}, `}[lines](${search}))`;
  });
  return [`${index + 1}. ${plain(service)}`, ...evidenceLines, ...exampleLines(examples, origin)];
}

function findingLines(
  { field, value, service, summary, p, having, aliases, examples }: Finding,
  index: number,
  origin: string,
): string[] {
  const numbers = [
    having.part && `${count(having.part)} of ${count(having.whole)} affected`,
    p !== undefined && formatPValue(p),
  ].filter(Boolean);
  const others = [...new Set(aliases.map((alias) => code(`${alias.field} = ${alias.value}`)))];
  return [
    `${index + 1}. ${code(`${field} = ${value}`)} in ${plain(service)}: ${plain(summary)}${numbers.length ? ` (${numbers.join(", ")})` : ""}`,
    ...(others.length ? [`   - The same requests have ${listed(others)}.`] : []),
    ...exampleLines(examples, origin),
  ];
}

const section = (title: string, lines: string[]): string[] => (lines.length ? [`## ${title}`, lines.join("\n")] : []);

/** The whole explanation, for a post-mortem. `origin` is where Spoor is served, and `scope` what was asked about. */
export function toMarkdown(
  explanation: Explanation,
  origin: string,
  warnings: { message: string }[] = [],
  scope: { q?: string; service?: string } = {},
): string {
  const { suspect, suspects, summary, range, baseline, findings, newErrors, newPatterns } = explanation;
  const periods = new URLSearchParams({
    from: iso(range.from),
    to: iso(range.to),
    baselineFrom: iso(baseline.from),
    baselineTo: iso(baseline.to),
    ...compact(scope),
  });
  const counts = (item: { service: string; count: number; baselineCount: number }): string =>
    `in ${plain(item.service)}: ${count(item.count)}, against ${count(item.baselineCount)} in the baseline`;
  const blocks = [
    `# ${suspect ? `Incident in ${plain(suspect.service)}` : "No suspect"}`,
    plain(summary),
    [
      `- Period: ${during(range)}`,
      `- Baseline: ${during(baseline)}`,
      ...(scope.service ? [`- Only the trouble of ${plain(scope.service)}`] : []),
      ...(scope.q ? [`- Only requests that match ${code(scope.q)}`] : []),
      `- [Open in Spoor](${origin}/incident?${periods})`,
    ].join("\n"),
    ...section(
      "Suspects",
      suspects.flatMap((one, i) => suspectLines(one, i, range, origin)),
    ),
    ...section(
      "Findings",
      findings.flatMap((finding, i) => findingLines(finding, i, origin)),
    ),
    ...section(
      "New and rising errors",
      newErrors.map(
        (error) =>
          `- [${plain(error.type ?? "Error")}](${origin}/errors/${segment(error.hash)}) ${code(error.message)} ${counts(error)}`,
      ),
    ),
    ...section(
      "New and rising log patterns",
      newPatterns.map((pattern) => `- ${code(pattern.template)} ${counts(pattern)}`),
    ),
    ...section(
      "Limits",
      warnings.map(({ message }) => `- ${plain(message)}`),
    ),
  ];
  return `${blocks.join("\n\n")}\n`;
}
