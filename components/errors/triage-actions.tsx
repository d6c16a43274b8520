import { BellOff, Check, RotateCcw } from "lucide-react";
import { useState } from "react";
import { sendJson, useApiMutation } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Labelled, Textarea } from "@/components/ui/form";
import { Popover } from "@/components/ui/popover";
import { useCanEdit } from "@/components/ui/session";
import type { ErrorGroup, Triage } from "@/lib/errors/group";

const ACTIONS = {
  resolved: { verb: "Resolve", icon: Check, hint: "If it happens again, it returns as regressed." },
  ignored: { verb: "Ignore", icon: BellOff, hint: "It leaves the open list until somebody reopens it." },
};

function useTriage(hash: string) {
  const send = (body: { state: Triage["state"] | "open"; note?: string }) =>
    sendJson("PUT", "/api/errors/{hash}/triage", { params: { hash }, body });
  return useApiMutation(send, "/api/errors");
}

function TriageButton({ hash, state }: Pick<Triage, "hash" | "state">) {
  const { verb, icon, hint } = ACTIONS[state];
  const [open, setOpen] = useState(false);
  const [note, setNote] = useState("");
  const triage = useTriage(hash);
  return (
    <Popover label={verb} open={open} onOpenChange={setOpen} trigger={<Button icon={icon}>{verb}</Button>}>
      <form
        className="flex w-72 flex-col gap-2"
        onSubmit={(event) => {
          event.preventDefault();
          triage.mutate({ state, note }, { onSuccess: () => setOpen(false) });
        }}
      >
        <Labelled label="Note (optional)" hint={hint}>
          <Textarea rows={3} maxLength={2000} value={note} onChange={({ target }) => setNote(target.value)} />
        </Labelled>
        <Button type="submit" variant="primary" disabled={triage.isPending} className="self-end">
          {verb} group
        </Button>
      </form>
    </Popover>
  );
}

export function TriageActions({ group: { hash, state } }: { group: ErrorGroup }) {
  const triage = useTriage(hash);
  if (!useCanEdit()) return null;
  if (state === "resolved" || state === "ignored") {
    return (
      <Button icon={RotateCcw} disabled={triage.isPending} onClick={() => triage.mutate({ state: "open" })}>
        Reopen
      </Button>
    );
  }
  return (
    <>
      <TriageButton hash={hash} state="resolved" />
      <TriageButton hash={hash} state="ignored" />
    </>
  );
}
