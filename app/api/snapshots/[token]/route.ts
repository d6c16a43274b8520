import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import { route } from "@/lib/server/api/route";
import { openedSnapshotSchema, Snapshots } from "@/lib/timelines/snapshots";

export const GET = route(
  { summary: "Open a snapshot", need: "anyone", response: openedSnapshotSchema },
  ({ runtime, params }) => new Snapshots(runtime.state).open(params.token!),
);

export const DELETE = route(
  { summary: "Revoke a snapshot", need: "editor", response: z.object({ revoked: z.boolean() }) },
  async ({ runtime, params }) => {
    if (await new Snapshots(runtime.state).revoke(params.token!)) return { revoked: true };
    throw new Problem("snapshot_not_found", "There is no such snapshot.", 404);
  },
);
