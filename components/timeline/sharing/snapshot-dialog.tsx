import { Trash2 } from "lucide-react";
import { useState } from "react";
import { Time } from "@/components/time/time";
import { sendJson, useApi, useApiMutation } from "@/components/ui/api";
import { Button, IconButton } from "@/components/ui/button";
import { CopyButton, copyText } from "@/components/ui/copy";
import { Dialog } from "@/components/ui/dialog";
import { Input, Labelled, Select } from "@/components/ui/form";
import { Loaded } from "@/components/ui/states";
import type { Snapshot } from "@/lib/timelines/snapshots";

const LIFETIMES = { "After 1 day": "1", "After 7 days": "7", "After 30 days": "30", "After 1 year": "365", Never: "" };
const API = "/api/snapshots";

const linkOf = ({ token }: Snapshot): string => `${location.origin}/s/${token}`;

function SnapshotLink({ snapshot }: { snapshot: Snapshot }) {
  const params = { token: snapshot.token };
  const revoke = useApiMutation(() => sendJson("DELETE", "/api/snapshots/{token}", { params }), API);
  return (
    <li className="mt-3">
      <div className="flex items-center gap-1">
        <Input
          readOnly
          aria-label="Snapshot link"
          className="flex-1 font-mono text-xs"
          value={linkOf(snapshot)}
          onFocus={({ target }) => target.select()}
        />
        <CopyButton text={linkOf(snapshot)} label="Copy the snapshot's link" />
        <IconButton small icon={Trash2} label="Revoke" disabled={revoke.isPending} onClick={() => revoke.mutate()} />
      </div>
      <p className="mt-0.5 text-xs text-faint">
        <span className="font-mono">{snapshot.traceId}</span>, created <Time value={snapshot.createdAt} style="age" />
        {snapshot.createdBy && ` by ${snapshot.createdBy}`};{" "}
        {snapshot.expiresAt ? (
          <>
            expires <Time value={snapshot.expiresAt} style="dateMinutes" />
          </>
        ) : (
          "never expires"
        )}
      </p>
    </li>
  );
}

interface SnapshotDialogProps {
  /** The request to take a snapshot of. Without one, the dialog lists every snapshot. */
  of?: { traceId: string; request: number };
  onClose(): void;
}

export default function SnapshotDialog({ of, onClose }: SnapshotDialogProps) {
  const [days, setDays] = useState("30");
  const list = useApi(API, { traceId: of?.traceId });
  const create = useApiMutation(async () => {
    const { snapshot } = await sendJson("POST", API, { body: { ...of, expiresInDays: Number(days) || undefined } });
    await copyText(linkOf(snapshot), "Snapshot created and link copied");
  }, API);
  return (
    <Dialog title={of ? "Create a snapshot" : "Snapshots"} onClose={onClose}>
      <p className="text-muted">
        A snapshot is a redacted copy of a timeline and its lines, which outlives the logs. Anyone who has its link can
        open it without logging in, and can open nothing else.
      </p>
      {of && (
        <div className="mt-3 flex items-end gap-2">
          <Labelled label="Expires">
            <Select value={days} onChange={({ target }) => setDays(target.value)}>
              {Object.entries(LIFETIMES).map(([label, value]) => (
                <option key={label} value={value}>
                  {label}
                </option>
              ))}
            </Select>
          </Labelled>
          <Button variant="primary" disabled={create.isPending} onClick={() => create.mutate()}>
            Create a link
          </Button>
        </div>
      )}
      <Loaded query={list} height={48}>
        {({ snapshots }) =>
          snapshots.length ? (
            <ul>
              {snapshots.map((snapshot) => (
                <SnapshotLink key={snapshot.token} snapshot={snapshot} />
              ))}
            </ul>
          ) : (
            !of && <p className="mt-3">There are none. Use Snapshot on a timeline to create one.</p>
          )
        }
      </Loaded>
    </Dialog>
  );
}
