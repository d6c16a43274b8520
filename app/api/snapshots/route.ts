import { z } from "zod";
import { route } from "@/lib/server/api/route";
import { redactedTrace, Snapshots, snapshotSchema } from "@/lib/timelines/snapshots";
import { readUsualDurations } from "@/lib/timelines/surroundings";
import { findTrace, onlyRequest } from "@/lib/timelines/trace";

export const GET = route(
  {
    summary: "The snapshots that can still be opened",
    need: "editor",
    query: z.object({ traceId: z.string().optional().describe("List only the snapshots of this request id") }),
    response: z.object({ snapshots: z.array(snapshotSchema) }),
  },
  async ({ runtime, query, reader }) => ({ snapshots: await new Snapshots(runtime.state).list(query.traceId, reader) }),
);

export const POST = route(
  {
    summary: "Save a redacted copy of a request's timeline, behind a link that needs no login",
    need: "editor",
    audit: "share a snapshot",
    body: z.object({
      traceId: z.string().min(1).max(1000),
      request: z.number().int().min(0).default(0).describe("Which of the requests that used the id, from 0"),
      expiresInDays: z.number().positive().max(3650).optional().describe("It never expires when left out"),
    }),
    response: z.object({ snapshot: snapshotSchema }),
  },
  async ({ reader, runtime, body, principal }) => {
    const trace = onlyRequest(await findTrace(reader, body.traceId), body.request);
    const caveats = reader.warnings;
    const usual = await readUsualDurations(reader, trace.spans);
    const content = { trace: redactedTrace(trace, runtime.config.redaction), caveats, usual };
    return { snapshot: await new Snapshots(runtime.state).create(content, body.expiresInDays, principal?.name) };
  },
);
