import { Badge, type Tone } from "@/components/ui/badges";
import type { ServiceHealth } from "@/lib/red/overview/health";

export const HEALTH: Record<ServiceHealth, { label: string; tone: Tone; meaning: string }> = {
  healthy: { label: "Healthy", tone: "ok", meaning: "Within its objective at the end of the range" },
  erring: {
    label: "Some errors",
    tone: "warn",
    meaning: "More errors than its objective allows at the end of the range",
  },
  slow: { label: "Slow", tone: "warn", meaning: "Its p95 has more than doubled by the end of the range" },
  failing: { label: "Failing", tone: "danger", meaning: "5% or more of its requests fail at the end of the range" },
  silent: { label: "Silent", tone: "danger", meaning: "It has stopped writing lines" },
  unknown: { label: "No requests", tone: "plain", meaning: "It writes lines, but no request can be counted from them" },
};

export function HealthBadge({ health }: { health: ServiceHealth }) {
  const { label, tone, meaning } = HEALTH[health];
  return (
    <Badge tone={tone} title={meaning}>
      {label}
    </Badge>
  );
}
