import { ShieldCheck, ShieldOff } from "lucide-react";
import type { ViewRange } from "@/components/time/use-time-range";
import { Link } from "@/components/ui/link";
import { ServiceName } from "@/components/ui/badges";
import { countOf } from "@/components/ui/numbers";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import type { Leaks } from "@/lib/sources/leaks";
import { groupBy } from "@/lib/util/collections";

export function LeakList({ leaks, redacting, range }: Leaks & { range: ViewRange }) {
  if (!leaks.length && !redacting) {
    return (
      <Empty icon={ShieldOff} title="Redaction is off">
        Spoor does not look for secrets, and shows lines as they are.
      </Empty>
    );
  }
  if (!leaks.length)
    return (
      <Empty icon={ShieldCheck} title="No secret was found">
        {range.label}
      </Empty>
    );
  return (
    <ul>
      {[...groupBy(leaks, ({ service }) => service)].map(([service, kinds]) => (
        <li key={service} className="flex flex-wrap items-center gap-x-5 gap-y-1 border-t px-3 py-1.5">
          <ServiceName name={service} className="w-full sm:w-44" />
          {kinds.map(({ kind, lines, query }) => (
            <Link key={kind} href={withParams("/search", { ...range.link, q: query })} className="hover:underline">
              {kind} <span className="text-xs text-muted">{countOf(lines, "line")}</span>
            </Link>
          ))}
        </li>
      ))}
    </ul>
  );
}
