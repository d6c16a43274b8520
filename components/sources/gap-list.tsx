import { ChevronRight, CircleCheck } from "lucide-react";
import { CopyButton } from "@/components/ui/copy";
import { Badge, ServiceName } from "@/components/ui/badges";
import { Empty } from "@/components/ui/states";
import type { Advice, ServiceAdvice } from "@/lib/sources/gaps";

function Change({ advice: { title, effect, fix, config }, service }: { advice: Advice; service: string }) {
  return (
    <li className="space-y-1.5">
      <p>
        <span className="font-medium">{title}.</span> <span className="text-muted">{effect}</span>
      </p>
      <p>{fix}</p>
      {config && (
        <div className="flex items-start gap-2 rounded-md bg-raised py-1 pr-1 pl-2">
          <pre className="min-w-0 flex-1 py-1 font-mono text-xs wrap-anywhere whitespace-pre-wrap">
            {config.split("\n").map((line) => (
              // The hanging indent shows where a long line has wrapped.
              <code key={line} className="block pl-4 -indent-4">
                {line}
              </code>
            ))}
          </pre>
          <CopyButton text={config} label={`Copy the configuration for ${service}`} />
        </div>
      )}
    </li>
  );
}

function ServiceGaps({ service, loggers, advice, open }: ServiceAdvice & { open: boolean }) {
  return (
    <details open={open} className="group border-t">
      <summary className="flex list-none flex-wrap items-center gap-x-3 gap-y-1 px-3 py-2 hover:bg-raised/60">
        <span className="flex min-w-0 items-center gap-1.5 font-medium sm:min-w-44">
          <ChevronRight size={14} aria-hidden className="shrink-0 text-faint group-open:rotate-90" />
          <ServiceName name={service} />
        </span>
        <span className="text-muted max-sm:order-last max-sm:w-full max-sm:pl-5 group-open:hidden">
          {advice.map(({ title }) => title).join(" · ")}
        </span>
        <span className="ml-auto flex gap-1">
          {loggers.map((logger) => (
            <Badge key={logger}>{logger}</Badge>
          ))}
        </span>
      </summary>
      <ul className="space-y-4 pt-1 pr-3 pb-3 pl-3 sm:pl-8">
        {advice.map((one) => (
          <Change key={one.title} advice={one} service={service} />
        ))}
      </ul>
    </details>
  );
}

export function GapList({ services }: { services: ServiceAdvice[] }) {
  if (!services.length) return <Empty title="No service has lines in this range" />;
  const lacking = services.filter(({ advice }) => advice.length);
  const complete = services.filter(({ advice }) => !advice.length).map(({ service }) => service);
  return (
    <>
      {lacking.map((one) => (
        <ServiceGaps key={one.service} {...one} open={lacking.length === 1} />
      ))}
      {complete.length > 0 && (
        <p className="flex gap-1.5 border-t px-3 py-2 text-muted">
          <CircleCheck size={14} aria-hidden className="mt-0.5 shrink-0 text-ok" />
          <span className="wrap-anywhere">Nothing is missing from {complete.join(", ")}.</span>
        </p>
      )}
    </>
  );
}
