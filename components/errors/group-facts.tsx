import { Breakable } from "@/components/ui/breakable";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { Panel } from "@/components/ui/panel";
import type { GroupDetail } from "@/lib/errors/detail";
import type { Spread } from "@/lib/errors/spread";

function Shares({ shares, total }: Spread) {
  return (
    <ul className="flex flex-col gap-0.5">
      {shares.map(({ value, count }) => (
        <li
          key={value}
          className="relative flex gap-3 px-1.5 py-0.5 text-xs"
          title={`${formatCount(count)} of ${formatCount(total)}`}
        >
          <span
            aria-hidden
            className="absolute inset-y-0 left-0 rounded-sm bg-accent/10"
            style={{ width: `${Math.min(100, (count / total) * 100)}%` }}
          />
          <span className="min-w-0 flex-1 font-mono wrap-anywhere">{value}</span>
          <span className="font-mono text-muted">{formatPercent(count / total)}</span>
        </li>
      ))}
    </ul>
  );
}

const SPREAD_LABELS = { service: "Service", route: "Route", host: "Host", version: "Version" };

export function SpreadPanel({ group: { spread } }: { group: GroupDetail }) {
  const known = (Object.keys(SPREAD_LABELS) as (keyof typeof SPREAD_LABELS)[]).filter(
    (name) => spread[name].shares.length,
  );
  return (
    <Panel title="Spread">
      {known.map((name) => (
        <div key={name} className="px-3 pb-3">
          <h3 className="mb-1 text-xs text-faint">{SPREAD_LABELS[name]}</h3>
          <Shares {...spread[name]} />
        </div>
      ))}
    </Panel>
  );
}

export function Variants({ group: { variants, sampled, count } }: { group: GroupDetail }) {
  return (
    <Panel title="Messages" note={sampled < count && `of the newest ${formatCount(sampled)}`}>
      <div className="px-3 pb-3">
        <Shares shares={variants} total={sampled} />
      </div>
    </Panel>
  );
}

const REASONS = {
  stack: "These events have the following in common. Line numbers, folders and generated frames do not count.",
  message: "These events have no stack, so they are grouped by their message, ignoring its ids and numbers.",
  status: "These lines only say that a request or a call failed.",
};

export function WhyGrouped({ group: { basis, shared, hash, hashVersion } }: { group: GroupDetail }) {
  return (
    <Panel title="Why one group">
      <div className="flex flex-col gap-2 px-3 pb-3 text-xs">
        <p className="text-muted">{REASONS[basis]}</p>
        <dl className="grid grid-cols-[auto_1fr] gap-x-3 gap-y-1">
          {[...shared, { label: "Hash", value: `${hash} (version ${hashVersion})` }].map(({ label, value }, index) => (
            <div key={index} className="contents">
              <dt className="text-faint">{label}</dt>
              <dd className="font-mono wrap-anywhere">
                <Breakable text={value} />
              </dd>
            </div>
          ))}
        </dl>
      </div>
    </Panel>
  );
}
