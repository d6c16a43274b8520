import type { ErrorFields } from "@/lib/event/event";
import { parseStack } from "@/lib/event/stacks/parse";
import type { ErrorGroup } from "./group";

type ThrowSite = Pick<ErrorGroup, "site" | "via" | "rootType">;

function describeStack({ hash, type, stack = "" }: ErrorFields) {
  const chain = parseStack(stack).filter(({ suppressed }) => !suppressed);
  const frames = chain.toReversed().flatMap((exception) => exception.frames.filter(({ origin }) => origin === "app"));
  const throwSite: ThrowSite = { site: frames[0]?.label, rootType: chain.length > 1 ? chain.at(-1)!.type : undefined };
  const signature = [type, throwSite.rootType, frames[0]?.identity].join();
  return { hash, throwSite, signature, callers: [...new Set(frames.map(({ name }) => name))] };
}

/** By hash, where each error was thrown. Errors with the same types and site also get the caller that differs. */
export function throwSitesOf(errors: ErrorFields[]): Map<string, ThrowSite> {
  const stacks = errors.filter(({ basis }) => basis === "stack").map(describeStack);
  return new Map(
    stacks.map(({ hash, throwSite, signature, callers }) => {
      const similar = stacks.filter((other) => other.signature === signature);
      const via = callers.find((name) => similar.some((other) => !other.callers.includes(name)));
      return [hash, { ...throwSite, via }];
    }),
  );
}
