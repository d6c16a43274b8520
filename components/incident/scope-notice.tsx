import { Button } from "@/components/ui/button";

export function ScopeNotice({ q, service, onClear }: { q?: string; service?: string; onClear(): void }) {
  if (!q && !service) return null;
  return (
    <div className="flex flex-wrap items-center gap-x-3 gap-y-1 rounded-lg border bg-surface px-3 py-1.5">
      <p className="mr-auto min-w-0 wrap-anywhere text-muted">
        Only trouble
        {service && (
          <>
            {" "}
            in <strong>{service}</strong> or in what it calls
          </>
        )}
        {q && (
          <>
            {service && ","} of requests that match <code className="font-mono text-xs">{q}</code>
          </>
        )}
        {service && q && ","} is counted.
      </p>
      <Button onClick={onClear}>Explain the whole system</Button>
    </div>
  );
}
