import type { ErrorFields } from "@/lib/event/event";
import { parseStack } from "@/lib/event/stacks/parse";
import type { ErrorGroup } from "./group";

type ThrowSite = Pick<ErrorGroup, "site" | "via" | "rootType">;

function describeStack({ hash, type, stack = "" }: ErrorFields) {
  const chain = parseStack(stack).filter(({ suppressed }) => !suppressed);
  const frames = chain.toReversed().flatMap((exception) => exception.frames.filter(({ origin }) => origin === "app"));
  const place: ThrowSite = { site: frames[0]?.label, rootType: chain.length > 1 ? chain.at(-1)!.type : undefined };
  const look = [type, place.rootType, frames[0]?.identity].join();
  return { hash, place, look, callers: [...new Set(frames.map(({ name }) => name))] };
}

/** Where each group is thrown, from one error of each. Groups that would look alike are told apart by a caller. */
export function throwSitesOf(errors: ErrorFields[]): Map<string, ThrowSite> {
  const stacks = errors.filter(({ basis }) => basis === "stack").map(describeStack);
  return new Map(
    stacks.map(({ hash, place, look, callers }) => {
      const twins = stacks.filter((other) => other.look === look);
      const via = callers.find((name) => twins.some((twin) => !twin.callers.includes(name)));
      return [hash, { ...place, via }];
    }),
  );
}
