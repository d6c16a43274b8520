import { CircleAlert, CircleCheck, FileText, X } from "lucide-react";
import { IconButton, LinkButton } from "@/components/ui/button";
import { countOf, formatBytes } from "@/components/ui/numbers";
import { withParams } from "@/components/ui/urls";
import { describeSummary } from "@/lib/ingest/summary-text";
import { sumOf } from "@/lib/util/collections";
import { dismissFinished, isUnderWay, type Upload } from "./uploads";

function UploadRow({ upload }: { upload: Upload }) {
  const { name, size, sent, summary, failure } = upload;
  const [Icon, color] = failure
    ? [CircleAlert, "text-danger"]
    : summary
      ? [CircleCheck, "text-ok"]
      : [FileText, "text-faint"];
  const percent = Math.floor(100 * (sent ?? 0));
  return (
    <li className="flex items-start gap-2 px-3 py-2">
      <Icon size={14} aria-hidden className={`mt-[3px] shrink-0 ${color}`} />
      <div className="min-w-0 flex-1">
        <p className="flex justify-between gap-2">
          <span className="truncate font-medium" title={name}>
            {name}
          </span>
          <span className="shrink-0 text-xs text-faint tabular-nums">
            {isUnderWay(upload) && (sent === undefined ? "Waiting, " : sent < 1 ? `${percent}% of ` : "Storing, ")}
            {formatBytes(size)}
          </span>
        </p>
        {failure && <p className="text-xs wrap-anywhere text-danger">{failure}</p>}
        {summary && <p className="text-xs text-muted">{describeSummary(summary)}</p>}
        {summary?.warnings.map(({ code, message }) => (
          <p key={code} className="text-xs text-warn">
            {message}
          </p>
        ))}
        {isUnderWay(upload) && (
          <div
            role="progressbar"
            aria-label={name}
            aria-valuenow={percent}
            className="mt-1.5 h-1 overflow-hidden rounded-full bg-line"
          >
            <div className="h-full bg-accent transition-[width]" style={{ width: `${percent}%` }} />
          </div>
        )}
      </div>
      {isUnderWay(upload) && <IconButton small icon={X} label={`Stop loading ${name}`} onClick={upload.cancel} />}
    </li>
  );
}

/** Shows each file's progress, and then its summary. */
export default function UploadTray({ uploads }: { uploads: Upload[] }) {
  const waiting = uploads.filter(isUnderWay).length;
  const loaded = uploads.flatMap(({ summary }) => (summary?.events ? summary : []));
  const events = sumOf(loaded, (summary) => summary.events);
  const from = Math.min(...loaded.map((summary) => summary.from!));
  const to = Math.max(...loaded.map((summary) => summary.to!)) + 1;
  const outcome = events ? `Loaded ${countOf(events, "event")}` : "Nothing was loaded";
  return (
    <section
      aria-label="Uploads"
      aria-busy={waiting > 0}
      className="floating fixed right-3 bottom-3 w-[min(26rem,calc(100vw-24px))]"
    >
      <header className="flex h-10 items-center gap-2 border-b px-3">
        <h2 aria-live="polite" className="mr-auto font-semibold">
          {waiting ? `Loading ${countOf(waiting, "file")}` : outcome}
        </h2>
        {!waiting && events > 0 && (
          <LinkButton small variant="primary" href={withParams("/search", { from, to })} onClick={dismissFinished}>
            Show them
          </LinkButton>
        )}
        {!waiting && <IconButton small icon={X} label="Close" onClick={dismissFinished} />}
      </header>
      <ul tabIndex={0} aria-label="Files" className="max-h-[45dvh] divide-y overflow-y-auto">
        {uploads.map((upload) => (
          <UploadRow key={upload.key} upload={upload} />
        ))}
      </ul>
    </section>
  );
}
