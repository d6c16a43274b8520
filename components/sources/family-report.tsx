import { ChevronRight } from "lucide-react";
import { Time } from "@/components/time/time";
import { Badge } from "@/components/ui/badges";
import { Notice } from "@/components/ui/notice";
import { countOf } from "@/components/ui/numbers";
import type { FamilyDescription } from "@/lib/store/cluster-description";

function ChoiceTable({ choices, sampled }: Pick<FamilyDescription, "choices" | "sampled">) {
  return (
    <table className="data-table">
      <thead>
        <tr>
          <th>Field</th>
          <th>Taken from</th>
          <th className="max-md:hidden">Example</th>
          <th className="number max-sm:hidden">In sample</th>
          <th title="Where the cluster cannot filter and group by a field, Spoor scans the documents.">Counted by</th>
        </tr>
      </thead>
      <tbody>
        {choices.map(({ fact, from, evidence, example, documents, computed }, i) => (
          <tr key={i} className="align-baseline">
            <td className="whitespace-nowrap">
              {choices[i - 1]?.fact === fact ? <span className="sr-only">{fact}</span> : fact}
            </td>
            <td className="wrap-anywhere">
              <span className="mr-2 font-mono text-xs">{from}</span>{" "}
              <span className="text-xs text-muted">{evidence}</span>
            </td>
            <td className="max-w-80 truncate font-mono text-xs text-muted max-md:hidden" title={example}>
              {example}
            </td>
            <td className="number text-muted max-sm:hidden">
              {documents}/{sampled}
            </td>
            <td>
              <Badge tone={computed ? "ok" : "plain"}>{computed ? "cluster" : "Spoor"}</Badge>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function FamilyReport({ family, open }: { family: FamilyDescription; open: boolean }) {
  const { name, kind, indices, writtenBySpoor, documents, newest, formats, choices, sampled, sample, advice } = family;
  return (
    <details open={open} className="group border-t">
      <summary className="flex list-none flex-wrap items-center gap-x-3 gap-y-1 px-3 py-2 hover:bg-raised/60">
        <span className="flex min-w-0 items-center gap-1.5 font-medium wrap-anywhere">
          <ChevronRight size={14} aria-hidden className="shrink-0 text-faint group-open:rotate-90" />
          {name}
        </span>
        {kind !== "indices" && <Badge>{kind}</Badge>}
        <span className="text-muted">{writtenBySpoor ? "written by Spoor" : formats.join(", ")}</span>
        {advice.length > 0 && <Badge tone="accent">{countOf(advice.length, "tip")}</Badge>}
        <span className="text-muted sm:ml-auto">
          {countOf(documents, "document")} in {countOf(indices.length, "index", "indices")}
          {newest && (
            <>
              , newest <Time value={newest} style="age" />
            </>
          )}
        </span>
      </summary>
      {choices.length > 0 && <ChoiceTable choices={choices} sampled={sampled} />}
      <div className="space-y-2 px-3 pt-1 pb-3">
        {advice.map((text) => (
          <Notice key={text}>{text}</Notice>
        ))}
        {sample && (
          <figure>
            <figcaption className="mb-1 text-xs text-faint">A sampled document</figcaption>
            <pre className="rounded-md bg-raised p-2 font-mono text-xs wrap-anywhere whitespace-pre-wrap">{sample}</pre>
          </figure>
        )}
        <p className="font-mono text-2xs wrap-anywhere text-faint">{indices.join(", ")}</p>
      </div>
    </details>
  );
}
