import { Fragment, useContext } from "react";
import { shortType } from "@/components/errors/names";
import { StatusCode } from "@/components/ui/badges";
import { formatDuration } from "@/components/ui/numbers";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";
import type { EventView } from "@/lib/event/view-schema";
import { HighlightContext, Highlighted } from "./highlighted";

const MAX_MESSAGE_LENGTH = 600;
const MAX_VALUE_LENGTH = 120;
const MAX_FIELDS = 6;

const truncate = (text: string, length: number): string => (text.length > length ? `${text.slice(0, length)}…` : text);

/** An event on one line: its message, then the request, error and own fields that the message does not already show. */
export function EventSummary({ event }: { event: EventView }) {
  const highlight = useContext(HighlightContext);
  const { message, http = {}, error, durationMs, fields } = event;
  const request =
    http.path && !message.includes(http.path) && [http.method, truncate(http.path, MAX_VALUE_LENGTH)].join(" ").trim();
  const cause = error?.message && error.basis === "stack" && !message.includes(error.message) && error.message;
  const others = Object.entries(fields)
    .map(([name, value]) => ({ name, text: truncate(String(value), MAX_VALUE_LENGTH) }))
    .filter(({ text }) => text.length > 1 && !message.includes(text) && text !== event.service && text !== http.path)
    .map((field) => ({ ...field, matches: highlight(field.text, field.name).length > 1 }))
    // An alias of a core field is left to the columns and the detail, unless it shows why the event matched.
    .filter(({ name, matches }) => matches || !FIELD_ALIASES.has(name))
    .sort((a, b) => Number(b.matches) - Number(a.matches));
  return (
    <span className="font-mono text-xs [&>*+*]:ml-2.5">
      <span>
        <Highlighted text={truncate(message, MAX_MESSAGE_LENGTH)} field="message" />
      </span>
      {request && (
        <span className="text-muted">
          <Highlighted text={request} field="path" />
        </span>
      )}
      {!message.includes(String(http.status)) && <StatusCode status={http.status} />}
      {durationMs !== undefined && !message.includes(`${durationMs}ms`) && (
        <span className="text-muted">{formatDuration(durationMs)}</span>
      )}
      {cause && (
        <span className="text-danger">
          <Highlighted
            text={truncate([error.type && shortType(error.type), cause].filter(Boolean).join(": "), MAX_MESSAGE_LENGTH)}
            field="error.message"
          />
        </span>
      )}
      <span className="text-faint">
        {others.slice(0, MAX_FIELDS).map(({ name, text }) => (
          <Fragment key={name}>
            {name}=<Highlighted text={text} field={name} />{" "}
          </Fragment>
        ))}
      </span>
    </span>
  );
}
