import { Link } from "@/components/ui/link";
import { errorUrl, type Params } from "@/components/ui/urls";
import type { ErrorGroup, GroupLink } from "@/lib/errors/group";
import { errorTitleOf } from "./names";

interface RelatedGroupProps {
  group: ErrorGroup;
  link: Params;
  /** Also give the evidence. */
  reasoned?: boolean;
}

/** Says which other group explains this one. */
export function RelatedGroup({ group: { followsFrom, likelyGroup }, link, reasoned }: RelatedGroupProps) {
  const to = (other: GroupLink, params: Params) => (
    <Link href={errorUrl(other.hash, params)} className="link relative">
      {errorTitleOf(other)}
    </Link>
  );
  if (likelyGroup) {
    return (
      <>
        No stack; probably the same as {to(likelyGroup, { from: "0" })}
        {reasoned &&
          ". The JVM drops the stack of an exception that is thrown often, unless it runs with -XX:-OmitStackTraceInFastThrow."}
      </>
    );
  }
  if (!followsFrom) return null;
  return (
    <>
      Follows from {to(followsFrom, link)} in {followsFrom.service}
      {reasoned && `, which ${followsFrom.shared} of ${followsFrom.sampled} sampled requests also had.`}
    </>
  );
}
