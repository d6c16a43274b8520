"use client";
import { BellOff, Check, RotateCcw, type LucideIcon } from "lucide-react";
import { useState } from "react";
import { sendJson } from "@/components/ui/untyped-api";
import { useApiMutation } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Labelled, Textarea } from "@/components/ui/form";
import { Popover } from "@/components/ui/popover";
import { useCanEdit } from "@/components/ui/session";
import type { ErrorGroup, Triage } from "@/lib/errors/group";

function useTriage(hash: string) {
  const send = (change: { state: Triage["state"] | "open"; note?: string }) =>
    sendJson("PUT", `/api/errors/${hash}/triage`, change);
  return useApiMutation(send, "/api/errors");
}

interface TriageButtonProps {
  hash: string;
  state: Triage["state"];
  verb: string;
  icon: LucideIcon;
  hint: string;
}

function TriageButton({ hash, state, verb, icon, hint }: TriageButtonProps) {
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
      <TriageButton
        hash={hash}
        state="resolved"
        verb="Resolve"
        icon={Check}
        hint="If it happens again, it returns as regressed."
      />
      <TriageButton
        hash={hash}
        state="ignored"
        verb="Ignore"
        icon={BellOff}
        hint="It leaves the open list until somebody reopens it."
      />
    </>
  );
}
