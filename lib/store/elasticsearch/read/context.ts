import type { Field } from "@/lib/event/fields";
import { isProblem } from "@/lib/util/problem";
import { compileCondition, type Condition } from "@/lib/query/condition";
import type { ReadContext } from "../../store";
import type { Searcher } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import type { Scanner } from "./scanner";

/** What one answer is read with. */
export interface SearchContext {
  searcher: Searcher;
  scanner: Scanner;
  datasets: Dataset[];
  call: ReadContext;
}

/** Works on each part. One that fails is left out with a warning, unless they all fail. */
export async function mapSkippingFailures<Part extends { dataset: Dataset }, T>(
  parts: Part[],
  call: ReadContext,
  work: (part: Part) => Promise<T>,
): Promise<T[]> {
  const results = await Promise.allSettled(parts.map(work));
  const failures = results.flatMap((result, i) =>
    result.status === "rejected" ? { ...result, name: parts[i]!.dataset.name } : [],
  );
  const failedNames = new Set(failures.map(({ name }) => name));
  const allFailed = parts.every(({ dataset }) => failedNames.has(dataset.name));
  for (const { reason, name } of failures) {
    if (allFailed || !isProblem(reason)) throw reason;
    call.warn({ code: "index_failed", message: `Events of ${name} are missing: ${reason.message}` });
  }
  return results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
}

export function fieldsIn(condition: Condition): Field[] {
  const flat = (parts: Field[][]): Field[] => parts.flat();
  return compileCondition<Field[]>(condition, {
    and: flat,
    or: flat,
    not: (part) => part,
    leaf: ({ field }) => (field ? [field] : []),
  });
}

export function warnAboutFields({ datasets, call }: SearchContext, fields: Field[]): void {
  for (const { fieldWarnings } of datasets)
    for (const field of fields) fieldWarnings[field]?.forEach((warning) => call.warn(warning));
}
