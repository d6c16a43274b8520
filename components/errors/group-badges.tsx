import { TrendingUp } from "lucide-react";
import { Badge } from "@/components/ui/badges";
import type { ErrorGroup } from "@/lib/errors/group";

export function GroupBadges({ group: { state, isNew, rising, triage } }: { group: ErrorGroup }) {
  return (
    <>
      {state === "regressed" && (
        <Badge tone="danger" title="It occurred again after it was resolved">
          Regressed
        </Badge>
      )}
      {state === "resolved" && (
        <Badge tone="ok" title={triage?.note}>
          Resolved
        </Badge>
      )}
      {state === "ignored" && <Badge title={triage?.note}>Ignored</Badge>}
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
