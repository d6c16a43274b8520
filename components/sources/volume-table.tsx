import { Sparkline } from "@/components/charts/sparkline";
import { Time } from "@/components/time/time";
import type { ViewRange } from "@/components/time/use-time-range";
import { Breakable } from "@/components/ui/breakable";
import { Link } from "@/components/ui/link";
import { ServiceName } from "@/components/ui/badges";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { PLAIN_FORMAT } from "@/lib/event/event";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import type { SourceVolume } from "@/lib/sources/volume";

function VolumeRow({ volume, range }: { volume: SourceVolume; range: ViewRange }) {
  const { source, services, formats, events, unread, newest, trend } = volume;
  const searchUrl = (more?: string) =>
    withParams("/search", { ...range.link, q: allOfQueries(printEquals("source", source), more) });
  const nameStart = source.search(/[^\\/]*$/);
  return (
    <tr>
      <td className="font-mono text-xs wrap-anywhere">
        <Link href={searchUrl()} className="hover:underline">
          <span className="text-faint max-lg:hidden">{source.slice(0, nameStart)}</span>
          <Breakable text={source.slice(nameStart)} />
        </Link>
      </td>
      <td className="max-sm:hidden">
        <div className="flex flex-wrap gap-x-3">
          {services.map((service) => (
            <ServiceName key={service} name={service} />
          ))}
        </div>
      </td>
      <td className="text-muted max-md:hidden">{formats.join(", ")}</td>
      <td className="max-lg:hidden">
        <Sparkline counts={trend} label={`Events of ${source} over time`} />
      </td>
      <td className="number">{formatCount(events)}</td>
      <td className="number">
        {unread ? (
          <Link href={searchUrl(printEquals("format", PLAIN_FORMAT))} className="text-warn underline">
            {formatPercent(unread / events)}
          </Link>
        ) : (
          <span className="text-faint">0%</span>
        )}
      </td>
      <td className="text-right text-muted">
        <Time value={newest} style="age" />
      </td>
    </tr>
  );
}

export function VolumeTable({ sources, range }: { sources: SourceVolume[]; range: ViewRange }) {
  if (!sources.length) return <Empty title="No source has events in this range">{range.label}</Empty>;
  return (
    <table className="data-table">
      <thead>
        <tr>
          <th>Source</th>
          <th className="max-sm:hidden">Services</th>
          <th className="max-md:hidden">Formats</th>
          <th className="max-lg:hidden">Over time</th>
          <th className="number">Events</th>
          <th
            className="number"
            title="Lines that match no known format. They are stored as plain text, and can be searched."
          >
            Unread
          </th>
          <th className="number">Newest</th>
        </tr>
      </thead>
      <tbody>
        {sources.map((volume) => (
          <VolumeRow key={volume.source} volume={volume} range={range} />
        ))}
      </tbody>
    </table>
  );
}
