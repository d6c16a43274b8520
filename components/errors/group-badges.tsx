import { TrendingUp } from "lucide-react";
import { Badge } from "@/components/ui/badges";
import type { ErrorGroup } from "@/lib/errors/group";

export function GroupBadges({ group: { state, isNew, rising, triage } }: { group: ErrorGroup }) {
  const stateBadges = {
    regressed: { tone: "danger", title: "It occurred again after it was resolved", children: "Regressed" },
    resolved: { tone: "ok", title: triage?.note, children: "Resolved" },
    ignored: { title: triage?.note, children: "Ignored" },
  } as const;
  return (
    <>
      {state !== "open" && <Badge {...stateBadges[state]} />}
      {isNew && (
        <Badge tone="accent" title="It began in this range, and was not seen in the week before">
          New
        </Badge>
      )}
      {rising && (
        <Badge tone="warn" title="At least twice as frequent in the last third of the range">
          <TrendingUp size={11} aria-hidden />
          Rising
        </Badge>
      )}
    </>
  );
}
