// Some loggers say in `event` what a line is, and keep its status and duration in fields that depend on that.
import { groupBy } from "@/lib/event/collections";
import { valuesOf } from "@/lib/event/fields";
import { UNIT_MS } from "@/lib/event/spellings";
import type { Binding } from "../plan/dataset";
import { and, has, not, oneOf, or, within, type Query } from "../plan/dsl";
import type { Evidence } from "./bind";
import { asItIs, coded, firstOf, onlyWhen, UNKNOWN, unsureOf } from "./holdings";
import { hasAny, type Shape } from "./shape";

/** The documents of those loggers. */
export function inDialect(shape: Shape): Query {
  return or(and(hasAny(shape.named("scope")), hasAny(shape.named("v", "event"))), hasAny(shape.named("reqLife")));
}

/** Their bindings, learnt from where the normaliser found each value in the sample. */
export function bindDialects({ shape, documents }: Evidence): Record<"kind" | "status" | "durationMs", Binding> {
  const [column] = shape.named("event");
  const path = column?.exact;
  if (!column || !path) return { kind: UNKNOWN, status: UNKNOWN, durationMs: UNKNOWN };
  const byName = groupBy(documents, ({ held }) => (typeof held.event === "string" ? held.event : undefined));
  const kindOf = (name: string): string | undefined => byName.get(name)?.[0]?.event.kind;

  function measure(field: "status" | "durationMs"): Binding {
    const learnt = [...byName].flatMap(([name, [first]]) => {
      const { statusField, durationField, durationUnit = "ms" } = first!.exchange;
      const [held] = shape
        .named(field === "status" ? statusField : durationField)
        .filter(({ kind }) => kind === "number");
      if (!held) return [];
      const binding =
        field === "status"
          ? asItIs(held, (at) => within(at, { gte: 100, lt: 600 }))
          : asItIs(held, has, UNIT_MS[durationUnit]);
      return onlyWhen(oneOf(path!, [name]), binding);
    });
    const withoutIt = [...byName]
      .filter(
        ([name, own]) => kindOf(name)?.endsWith("start") && own.every(({ event }) => !valuesOf(event, field).length),
      )
      .map(([name]) => name);
    return firstOf(...learnt, unsureOf(not(oneOf(path!, withoutIt))));
  }
  return {
    kind: coded(column, [...byName.keys()], kindOf),
    status: measure("status"),
    durationMs: measure("durationMs"),
  };
}
