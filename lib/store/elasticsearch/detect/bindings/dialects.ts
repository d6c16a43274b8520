// Some loggers say in `event` what a line is, and keep its status and duration in fields that depend on that.
import { groupBy } from "@/lib/util/collections";
import { valuesOf } from "@/lib/event/fields";
import { MS_PER_UNIT } from "@/lib/event/field-aliases";
import type { Binding } from "../../plan/dataset";
import { and, exists, not, terms, or, inRange, type Query } from "../../plan/dsl";
import type { PartSample } from "./core-fields";
import { direct, coded, firstOf, onlyWhen, UNKNOWN, unknownWhen } from "./builders";
import { anyExists, type LayoutFields } from "../layout-fields";

/** The documents of those loggers. */
export function inDialect(mapping: LayoutFields): Query {
  return or(
    and(anyExists(mapping.named("scope")), anyExists(mapping.named("v", "event"))),
    anyExists(mapping.named("reqLife")),
  );
}

/** Their bindings, learnt from where the normaliser found each value in the sample. */
export function dialectBindings({ mapping, documents }: PartSample): Record<"kind" | "status" | "durationMs", Binding> {
  const [column] = mapping.named("event");
  const path = column?.exactPath;
  if (!column || !path) return { kind: UNKNOWN, status: UNKNOWN, durationMs: UNKNOWN };
  const byName = groupBy(documents, ({ stored: held }) => (typeof held.event === "string" ? held.event : undefined));
  const kindOf = (name: string): string | undefined => byName.get(name)?.[0]?.event.kind;

  function measure(field: "status" | "durationMs"): Binding {
    const learnt = [...byName].flatMap(([name, [first]]) => {
      const { statusField, durationField, durationUnit = "ms" } = first!.exchange;
      const [held] = mapping
        .named(field === "status" ? statusField : durationField)
        .filter(({ kind }) => kind === "number");
      if (!held) return [];
      const binding =
        field === "status"
          ? direct(held, (at) => inRange(at, { gte: 100, lt: 600 }))
          : direct(held, exists, MS_PER_UNIT[durationUnit]);
      return onlyWhen(terms(path!, [name]), binding);
    });
    const withoutIt = [...byName]
      .filter(
        ([name, own]) => kindOf(name)?.endsWith("start") && own.every(({ event }) => !valuesOf(event, field).length),
      )
      .map(([name]) => name);
    return firstOf(...learnt, unknownWhen(not(terms(path!, withoutIt))));
  }
  return {
    kind: coded(column, [...byName.keys()], kindOf),
    status: measure("status"),
    durationMs: measure("durationMs"),
  };
}
