import clsx from "clsx";
import { Search, X } from "lucide-react";
import { useId, useRef, useState, type ComponentProps, type KeyboardEvent } from "react";
import { flushSync } from "react-dom";
import { IconButton } from "@/components/ui/button";
import { useHotkeys } from "@/components/ui/hotkeys";
import { replacesQuery, applySuggestion, type Suggestion } from "@/lib/query/editor/suggest";
import { queryErrorOf } from "@/lib/query/syntax/parse";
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
  /** Another query that also applies, such as the filter pills. Suggested values are counted within it. */
  within?: string;
  /** Makes the box large, and lets it submit text that is not valid KQL. Picking a term then does not submit. */
  anyText?: boolean;
}

/** A KQL input with completion. The input's own text is transparent, and a coloured copy is drawn behind it. */
export function QueryBox(props: QueryBoxProps) {
  const { value, onSubmit, onChange, label = "Query", within, anyText, className, ...inputProps } = props;
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState({ from: value, text: value });
  // The suggestion list is closed while `cursor` is undefined.
  const [cursor, setCursor] = useState<number>();
  const [chosen, setChosen] = useState<string>();
  const [checkedText, setCheckedText] = useState<string>();
  const [scrollLeft, setScrollLeft] = useState(0);
  const [, addToHistory] = useHistory();
  useHotkeys([{ keys: ["/"], label: "Go to the query box", run: () => input.current?.focus() }]);

  // A new `value`, as after Back, replaces what was typed.
  if (draft.from !== value) setDraft({ from: value, text: draft.text.trim() === value ? draft.text : value });
  const { text } = draft;
  const { context, suggestions } = useSuggestions(text, cursor, within);
  // The chosen suggestion is remembered by its text, since suggestions that arrive late change its index.
  const active = suggestions.findIndex(({ kind, insert }) => kind + insert === chosen);
  // A syntax error shows only after Enter or blur, or in a query from the URL, and never while typing.
  const error = !anyText && (text === checkedText || (text === value && !onChange)) ? queryErrorOf(text) : undefined;

  function edit(next: string, at: number | undefined): void {
    setDraft({ from: value, text: next });
    setCursor(at);
    setChosen(undefined);
    onChange?.(next);
  }

  function submit(query: string): void {
    setCursor(undefined);
    setCheckedText(query);
    const found = queryErrorOf(query);
    if (found && !anyText) return input.current?.setSelectionRange(found.offset, found.offset);
    if (!anyText) addToHistory(query.trim());
    onSubmit(query.trim());
  }

  function pick(suggestion: Suggestion): void {
    const next = applySuggestion(text, context!, suggestion);
    flushSync(() => edit(next.text, next.cursor));
    input.current?.setSelectionRange(next.cursor, next.cursor);
    const complete = suggestion.kind === "term" ? !anyText : replacesQuery(suggestion);
    if (complete && !queryErrorOf(next.text)) submit(next.text);
  }

  function choose(step: number): void {
    // Moving past either end of the list returns to the text as typed.
    const next = suggestions[((active + 1 + step + suggestions.length + 1) % (suggestions.length + 1)) - 1];
    setChosen(next && next.kind + next.insert);
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const { key, currentTarget, shiftKey, nativeEvent } = event;
    const completion = suggestions[active] ?? (context?.typed ? suggestions[0] : undefined);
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
              <QueryText text={text.slice(0, 10_000)} errorAt={error?.offset} />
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
          aria-invalid={Boolean(error)}
          aria-describedby={error && `${id}-error`}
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
            setCheckedText(text);
          }}
          onScroll={({ currentTarget }) => setScrollLeft(currentTarget.scrollLeft)}
          onKeyDown={onKeyDown}
          className={clsx(
            line,
            "relative block w-full rounded-md border border-line-strong text-transparent caret-ink selection:bg-accent/25 placeholder:font-sans placeholder:text-sm placeholder-shown:text-ellipsis placeholder:text-faint aria-invalid:border-danger aria-invalid:outline-danger",
          )}
          {...inputProps}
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
      {error && (
        <p id={`${id}-error`} role="alert" className="mt-1 text-xs text-danger">
          {error.message}
        </p>
      )}
    </div>
  );
}
