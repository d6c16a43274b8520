import type { CoreField } from "@/lib/event/fields";
import type { COLUMNS } from "./columns";

export const COLUMN_OF: Record<CoreField, keyof typeof COLUMNS> = {
  id: "id",
  time: "time",
  level: "level",
  service: "service",
  host: "host",
  message: "message",
  traceId: "trace_id",
  otherId: "other_id",
  correlationId: "correlation_id",
  user: "user_id",
  version: "version",
  kind: "kind",
  method: "method",
  path: "path",
  route: "route",
  status: "status",
  durationMs: "duration_ms",
  "error.type": "error_type",
  "error.message": "error_message",
  "error.stack": "error_stack",
  "error.hash": "error_hash",
  format: "format",
  source: "source",
};
