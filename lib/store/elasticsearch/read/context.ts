import type { Field } from "@/lib/event/fields";
import { compileCondition, type Condition } from "@/lib/query/condition";
import { isProblem } from "@/lib/util/problem";
import type { ReadContext } from "../../store";
import type { Searcher } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import type { Scanner } from "./scanner";

/** All that one call of `page` or `aggregate` works with. */
export interface SearchContext extends ReadContext {
  searcher: Searcher;
  scanner: Scanner;
  datasets: Dataset[];
}

/** Works on all items at once. One that fails is left out with a warning, unless every index family has a failure. */
export async function mapSkippingFailures<Item extends { name: string }, Result>(
  context: ReadContext,
  items: Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results = await Promise.allSettled(items.map(work));
  const failures = results.flatMap((result, i) =>
    result.status === "rejected" ? { ...result, name: items[i]!.name } : [],
  );
  const allFailed = items.every((item) => failures.some(({ name }) => name === item.name));
  for (const { reason, name } of failures) {
    if (allFailed || !isProblem(reason)) throw reason;
    context.warn({ code: "index_failed", message: `Events of ${name} are missing: ${reason.message}` });
  }
  return results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
}

export function fieldsIn(condition: Condition): Field[] {
  return compileCondition<Field[]>(condition, {
    and: (parts) => parts.flat(),
    or: (parts) => parts.flat(),
    not: (part) => part,
    leaf: ({ field }) => (field ? [field] : []),
  });
}

export function warnAboutFields({ datasets, warn }: SearchContext, fields: Field[]): void {
  for (const { fieldWarnings } of datasets) for (const field of fields) fieldWarnings[field]?.forEach(warn);
}
