import { useQueryState } from "nuqs";
import { useState, type FormEvent } from "react";
import { Button } from "@/components/ui/button";
import { Input, Labelled, Select } from "@/components/ui/form";
import { parseInstant } from "@/lib/time/parse-range";
import { formatTime } from "./format";
import { fixedInstant, rangeLabel } from "./range-label";
import { useTimeRange } from "./use-time-range";
import { browserZone } from "./zone";

const PRESETS: [string, string][] = [
  ...["5m", "15m", "1h", "4h", "24h", "7d", "30d"].map((span): [string, string] => [`now-${span}`, "now"]),
  ["now/d", "now/d"],
  ["now-1d/d", "now-1d/d"],
  ["0", "now"],
];

function editable(end: string, zone: string): string {
  const time = fixedInstant(end);
  return time === undefined ? end : formatTime(time, zone, "full").replace(/\.000$/, "");
}

export default function TimeForm({ onDone }: { onDone(): void }) {
  const range = useTimeRange();
  const [, setZone] = useQueryState("tz");
  const [typed, setTyped] = useState<{ from?: string; to?: string }>({});
  const [error, setError] = useState<string>();
  const { zone } = range;

  function choose(from: string | number, to: string | number): void {
    range.setRange(from, to);
    onDone();
  }

  function apply(event: FormEvent): void {
    event.preventDefault();
    const context = { now: Date.now(), zone };
    const [from, to] = [(typed.from ?? range.from).trim(), (typed.to ?? range.to).trim()];
    const [start, end] = [parseInstant(from, context), parseInstant(to, context, true)];
    if (start === undefined || end === undefined) {
      return setError(`“${start === undefined ? from : to}” is not a time. Try 2026-03-29 14:05, 14:05 or now-2h.`);
    }
    if (start >= end) return setError("The range must end after it begins.");
    choose(from.startsWith("now") ? from : start, to.startsWith("now") ? to : end);
  }

  const endInput = (end: "from" | "to") => (
    <Input
      className="font-mono"
      value={typed[end] ?? editable(range[end], zone)}
      onChange={({ target }) => setTyped({ ...typed, [end]: target.value })}
    />
  );

  return (
    <div className="flex flex-col gap-3 sm:flex-row">
      <div className="grid grid-cols-2 content-start max-sm:border-b max-sm:pb-2 sm:w-36 sm:grid-cols-1 sm:border-r sm:pr-3">
        {PRESETS.map(([from, to]) => (
          <button
            key={from}
            type="button"
            aria-pressed={from === range.from && to === range.to}
            onClick={() => choose(from, to)}
            className="h-7 rounded px-2 text-left hover:bg-raised aria-pressed:bg-accent/10 aria-pressed:text-accent"
          >
            {rangeLabel(from, to, zone)}
          </button>
        ))}
      </div>
      <form onSubmit={apply} className="flex w-72 max-w-full flex-col gap-2.5">
        <Labelled label="From">{endInput("from")}</Labelled>
        <Labelled label="To" hint="Paste a time in any log's format, or use date math: now-2h.">
          {endInput("to")}
        </Labelled>
        {error && (
          <p role="alert" className="text-xs text-danger">
            {error}
          </p>
        )}
        <Button type="submit" variant="primary">
          Apply
        </Button>
        <Labelled label="Time zone" className="mt-auto">
          <Select value={zone} onChange={({ target }) => setZone(target.value === browserZone() ? null : target.value)}>
            {[...new Set([browserZone(), "UTC", zone, ...Intl.supportedValuesOf("timeZone")])].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </Select>
        </Labelled>
      </form>
    </div>
  );
}
