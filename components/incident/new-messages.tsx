import type { ReactNode } from "react";
import { errorTitleOf } from "@/components/errors/names";
import { Link } from "@/components/ui/link";
import { Badge, ServiceName } from "@/components/ui/badges";
import { formatCount } from "@/components/ui/numbers";
import { Panel } from "@/components/ui/panel";
import { errorUrl, withParams, type Params } from "@/components/ui/urls";
import type { Explanation } from "@/lib/explain/schema";

interface NewMessage {
  url: string;
  text: ReactNode;
  service: string;
  count: number;
  baselineCount: number;
}

function NewMessagePanel({ title, items }: { title: string; items: NewMessage[] }) {
  return (
    <Panel title={title}>
      {!items.length && <p className="border-t px-3 py-2 text-muted">None.</p>}
      <ul>
        {items.map(({ url, text, service, count, baselineCount }) => (
          <li key={url} className="relative flex items-center gap-3 border-t px-3 py-1.5 hover:bg-raised/60">
            <div className="min-w-0 flex-1">
              <Link href={url} className="block truncate after:absolute after:inset-0">
                {text}
              </Link>
              <ServiceName name={service} className="text-xs text-muted" />
            </div>
            {baselineCount ? (
              <span className="text-xs whitespace-nowrap text-faint">{formatCount(baselineCount)} before</span>
            ) : (
              <Badge tone="accent">New</Badge>
            )}
            <span className="min-w-8 text-right font-mono text-xs">{formatCount(count)}</span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

/** The error groups and log patterns that are new in the incident period, or much more common. */
export function NewMessages({ explanation, link }: { explanation: Explanation; link: Params }) {
  const errors = explanation.newErrors.map((error) => ({
    ...error,
    url: errorUrl(error.hash, link),
    text: (
      <>
        <strong className="font-semibold">{errorTitleOf(error)}</strong>{" "}
        {errorTitleOf(error) !== error.message && <span className="text-muted">{error.message}</span>}
      </>
    ),
  }));
  const patterns = explanation.newPatterns.map((pattern) => ({
    ...pattern,
    url: withParams("/search", { ...link, q: pattern.query }),
    text: <span className="font-mono text-xs">{pattern.template}</span>,
  }));
  return (
    <div className="grid grid-cols-1 items-start gap-3 lg:grid-cols-2">
      <NewMessagePanel title="New and rising errors" items={errors} />
      <NewMessagePanel title="New and rising log patterns" items={patterns} />
    </div>
  );
}
