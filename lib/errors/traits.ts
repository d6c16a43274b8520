import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";
import { templateOf } from "@/lib/event/message-template";
import { groupingOf } from "@/lib/event/stacks/grouping";
import { parseStack } from "@/lib/event/stacks/parse";

/** One thing that all events of a group have in common. */
export const traitSchema = z.object({ label: z.string(), value: z.string() });
type Trait = z.infer<typeof traitSchema>;

function sharedByStack({ error, service }: LogEvent): Trait[] {
  const { exceptions, byService } = groupingOf(parseStack(error!.stack!));
  const parts = exceptions.flatMap(({ type, code, frames, reason }, index) => [
    { label: index ? "Caused by" : "Type", value: [type, code].filter(Boolean).join(" ") },
    { label: "Thrown in", value: frames.map((frame) => frame.name).join(" ← ") },
    { label: "Message", value: reason ?? "" },
  ]);
  return [...parts, { label: "Service", value: byService ? service : "" }];
}

function sharedBy(event: LogEvent): Trait[] {
  const { basis, type = "", message = "" } = event.error!;
  if (basis === "stack" && event.error!.stack) return sharedByStack(event);
  return [
    { label: "Service", value: event.service },
    { label: "Type", value: type },
    { label: "Message", value: basis === "status" ? message : templateOf(message) },
  ];
}

/** The values that the event's hash was made from, with a label for each. */
export const traitsOf = (event: LogEvent): Trait[] => sharedBy(event).filter(({ value }) => value);
