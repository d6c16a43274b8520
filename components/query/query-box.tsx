"use client";
import clsx from "clsx";
import { Search, X } from "lucide-react";
import { useId, useRef, useState, type ComponentProps, type KeyboardEvent, type RefObject } from "react";
import { flushSync } from "react-dom";
import { IconButton } from "@/components/ui/button";
import { useHotkeys } from "@/components/ui/hotkeys";
import { queryErrorOf } from "@/lib/query/syntax/parse";
import { applySuggestion, type Suggestion } from "@/lib/query/editor/suggest";
import { QueryText } from "./query-text";
import { SuggestionList } from "./suggestion-list";
import { useHistory, useSuggestions } from "./use-suggestions";

interface QueryBoxProps extends Pick<ComponentProps<"input">, "placeholder" | "autoFocus" | "onPaste" | "className"> {
  value: string;
  /** On Enter, and when a picked suggestion completes the query. Only a valid query is passed on. */
  onSubmit(query: string): void;
  /** On every edit, for a form that is sent by a button of its own. */
  onChange?(text: string): void;
  label?: string;
  /** A query that holds too, which the counts of suggestions take in. */
  within?: string;
  /** The large box that takes pasted text as well as queries, and acts only on Enter. */
  anyText?: boolean;
}

function useSlashToFocus(input: RefObject<HTMLInputElement | null>): void {
  useHotkeys([{ keys: ["/"], label: "Go to the query box", run: () => input.current?.focus() }]);
}

export function QueryBox({
  value,
  onSubmit,
  onChange,
  label = "Query",
  within,
  anyText,
  className,
  ...props
}: QueryBoxProps) {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState({ from: value, text: value });
  const [cursor, setCursor] = useState<number>();
  const [chosen, setChosen] = useState<string>();
  const [refused, setRefused] = useState<string>();
  const [scrollLeft, setScrollLeft] = useState(0);
  const [, remember] = useHistory();
  useSlashToFocus(input);

  if (draft.from !== value) setDraft({ from: value, text: draft.text.trim() === value ? draft.text : value });
  const { text } = draft;
  const [slot, suggestions] = useSuggestions(text, cursor, within);
  // The choice is held by its text, since suggestions that arrive late move it in the list.
  const active = suggestions.findIndex(({ kind, insert }) => kind + insert === chosen);
  // A query that is being typed is not yet wrong.
  const fault = !anyText && (text === refused || (text === value && !onChange)) ? queryErrorOf(text) : undefined;

  function edit(next: string, at: number | undefined): void {
    setDraft({ from: value, text: next });
    setCursor(at);
    setChosen(undefined);
    onChange?.(next);
  }

  function submit(query: string): void {
    setCursor(undefined);
    setRefused(query);
    const found = queryErrorOf(query);
    if (found && !anyText) return input.current?.setSelectionRange(found.offset, found.offset);
    if (!anyText) remember(query.trim());
    onSubmit(query.trim());
  }

  function pick(suggestion: Suggestion): void {
    const next = applySuggestion(text, slot!, suggestion);
    flushSync(() => edit(next.text, next.cursor));
    input.current?.setSelectionRange(next.cursor, next.cursor);
    const complete =
      suggestion.kind === "history" || suggestion.kind === "reading" || (suggestion.kind === "term" && !anyText);
    if (complete && !queryErrorOf(next.text)) submit(next.text);
  }

  function choose(step: number): void {
    // One place past each end is the text as typed.
    const next = suggestions[((active + 1 + step + suggestions.length + 1) % (suggestions.length + 1)) - 1];
    setChosen(next && next.kind + next.insert);
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const { key, currentTarget, shiftKey, nativeEvent } = event;
    const completion = suggestions[active] ?? (slot?.typed ? suggestions[0] : undefined);
    if (nativeEvent.isComposing) return;
    if (key === "ArrowDown" || key === "ArrowUp") {
      if (suggestions.length) choose(key === "ArrowDown" ? 1 : -1);
      else setCursor(currentTarget.selectionStart ?? 0);
    } else if (key === "Enter") {
      if (suggestions[active]) pick(suggestions[active]);
      else submit(text);
    } else if (key === "Tab" && completion && !shiftKey) pick(completion);
    else if (key === "Escape") {
      if (suggestions.length) setCursor(undefined);
      else currentTarget.blur();
    } else {
      if (/^(?:Arrow|Home|End)/.test(key)) setCursor(undefined);
      return;
    }
    event.preventDefault();
  }

  const line = clsx("pr-9 font-mono", anyText ? "h-11 pl-10 text-sm" : "h-8 pl-8 text-xs");
  return (
    <div className={clsx("min-w-0", className)}>
      <div className="relative rounded-md bg-surface">
        <Search
          size={anyText ? 17 : 14}
          aria-hidden
          className={clsx("absolute top-1/2 -translate-y-1/2 text-faint", anyText ? "left-3.5" : "left-2.5")}
        />
        <div aria-hidden className={clsx(line, "pointer-events-none absolute inset-0 border border-transparent")}>
          <div className="flex h-full items-center overflow-hidden">
            <span className="whitespace-pre" style={{ marginLeft: -scrollLeft }}>
              <QueryText text={text.slice(0, 10_000)} faultAt={fault?.offset} />
            </span>
          </div>
        </div>
        <input
          ref={input}
          role="combobox"
          aria-label={label}
          aria-autocomplete="list"
          aria-expanded={suggestions.length > 0}
          aria-controls={suggestions.length ? id : undefined}
          aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
          aria-invalid={Boolean(fault)}
          aria-describedby={fault && `${id}-fault`}
          autoComplete="off"
          autoCapitalize="off"
          autoCorrect="off"
          spellCheck={false}
          enterKeyHint="search"
          placeholder="Search: any words, or service:checkout and status >= 500"
          value={text}
          onChange={({ target }) => edit(target.value, target.selectionStart ?? 0)}
          onClick={({ currentTarget }) => setCursor(currentTarget.selectionStart ?? 0)}
          onBlur={() => {
            setCursor(undefined);
            setRefused(text);
          }}
          onScroll={({ currentTarget }) => setScrollLeft(currentTarget.scrollLeft)}
          onKeyDown={onKeyDown}
          className={clsx(
            line,
            "relative block w-full rounded-md border border-line-strong text-transparent caret-ink selection:bg-accent/25 placeholder:font-sans placeholder:text-sm placeholder-shown:text-ellipsis placeholder:text-faint aria-invalid:border-danger aria-invalid:outline-danger",
          )}
          {...props}
        />
        {text && (
          <IconButton
            small
            icon={X}
            label="Clear the query"
            className="absolute top-1/2 right-1.5 -translate-y-1/2"
            onClick={() => {
              edit("", undefined);
              if (!anyText) onSubmit("");
              input.current?.focus();
            }}
          />
        )}
        {suggestions.length > 0 && <SuggestionList id={id} suggestions={suggestions} active={active} onPick={pick} />}
      </div>
      {fault && (
        <p id={`${id}-fault`} role="alert" className="mt-1 text-xs text-danger">
          {fault.message}
        </p>
      )}
    </div>
  );
}
