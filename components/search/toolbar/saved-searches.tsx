import { Bookmark, Trash2 } from "lucide-react";
import { useState, type FormEvent } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { sendJson, useApi, useApiMutation } from "@/components/ui/api";
import { Button, IconButton } from "@/components/ui/button";
import { Checkbox, Input } from "@/components/ui/form";
import { Link } from "@/components/ui/link";
import { Popover } from "@/components/ui/popover";
import { useCanEdit } from "@/components/ui/session";
import { Loaded } from "@/components/ui/states";
import { notify } from "@/components/ui/toast";
import type { SavedSearch } from "@/lib/search/saved";

const PATH = "/api/saved-searches";

function withRange(params: URLSearchParams, { from, to }: { from?: string; to?: string }): string {
  for (const [name, value] of Object.entries({ from, to })) {
    if (value) params.set(name, value);
    else params.delete(name);
  }
  return params.toString();
}

function SaveForm({ searches, onDone }: { searches: SavedSearch[]; onDone(): void }) {
  const { link, label } = useTimeRange();
  const [name, setName] = useState("");
  const [keepsRange, setKeepsRange] = useState(false);
  const save = useApiMutation((params: string) => sendJson("POST", PATH, { body: { name, params } }), PATH);
  const taken = searches.some((search) => search.name.toLowerCase() === name.trim().toLowerCase());

  function submit(event: FormEvent): void {
    event.preventDefault();
    const params = new URLSearchParams(location.search);
    params.delete("event");
    save.mutate(withRange(params, keepsRange ? link : {}), {
      onSuccess() {
        notify(`Saved “${name.trim()}”`);
        onDone();
      },
    });
  }

  return (
    <form onSubmit={submit} className="mb-2 flex flex-col gap-2 border-b pb-3 text-xs">
      <div className="flex gap-2">
        <Input
          required
          autoFocus
          maxLength={120}
          aria-label="Name"
          placeholder="Name this search"
          className="flex-1"
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <Button type="submit" variant="primary" disabled={save.isPending}>
          {taken ? "Replace" : "Save"}
        </Button>
      </div>
      <Checkbox
        label={`With its time range: ${label}`}
        checked={keepsRange}
        onChange={({ target }) => setKeepsRange(target.checked)}
      />
    </form>
  );
}

function SavedItem({ search: { id, name, params: text }, onOpen }: { search: SavedSearch; onOpen(): void }) {
  const { link } = useTimeRange();
  const canEdit = useCanEdit();
  const [confirming, setConfirming] = useState(false);
  const remove = useApiMutation(() => sendJson("DELETE", `${PATH}/{id}`, { params: { id } }), PATH);
  const params = new URLSearchParams(text);
  return (
    <li className="flex items-center gap-1 rounded pr-1 hover:bg-raised">
      <Link
        href={`/search?${params.has("from") ? text : withRange(params, link)}`}
        onClick={onOpen}
        className="min-w-0 flex-1 px-2 py-1"
      >
        <span className="block truncate font-medium">{name}</span>
        <span className="block truncate font-mono text-2xs text-muted">
          {[params.get("q"), ...params.getAll("f")].join(" ").trim() || "All lines"}
        </span>
      </Link>
      {canEdit &&
        (confirming ? (
          <Button small autoFocus variant="danger" onClick={() => remove.mutate()} onBlur={() => setConfirming(false)}>
            Delete for everyone
          </Button>
        ) : (
          <IconButton small icon={Trash2} label={`Delete ${name}`} onClick={() => setConfirming(true)} />
        ))}
    </li>
  );
}

export function SavedSearches() {
  const [open, setOpen] = useState(false);
  const canEdit = useCanEdit();
  const query = useApi(PATH, open && {});
  const close = (): void => setOpen(false);
  const trigger = (
    <Button terse icon={Bookmark}>
      Saved
    </Button>
  );
  return (
    <Popover label="Saved searches" trigger={trigger} open={open} onOpenChange={setOpen} className="w-96">
      {canEdit && <SaveForm searches={query.data?.searches ?? []} onDone={close} />}
      <Loaded query={query} height={60}>
        {({ searches }) =>
          searches.length ? (
            <ul className="-mx-1">
              {searches.map((search) => (
                <SavedItem key={search.id} search={search} onOpen={close} />
              ))}
            </ul>
          ) : (
            <p className="py-1 text-muted">No search is saved yet.</p>
          )
        }
      </Loaded>
    </Popover>
  );
}
