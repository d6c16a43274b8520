import { Link } from "@/components/ui/link";
import { errorUrl, type Params } from "@/components/ui/urls";
import type { ErrorGroup, GroupLink } from "@/lib/errors/group";
import { errorTitleOf } from "./names";

interface RelatedGroupProps {
  group: ErrorGroup;
  link: Params;
  withEvidence?: boolean;
}

/** Says which other group explains this one. */
export function RelatedGroup({ group: { followsFrom, likelyGroup }, link, withEvidence }: RelatedGroupProps) {
  const linkTo = (other: GroupLink, params: Params) => (
    <Link href={errorUrl(other.hash, params)} className="link relative">
      {errorTitleOf(other)}
    </Link>
  );
  if (likelyGroup) {
    return (
      <>
        No stack; probably the same as {linkTo(likelyGroup, { from: "0" })}
        {withEvidence &&
          ". The JVM drops the stack of an exception that is thrown often, unless it runs with -XX:-OmitStackTraceInFastThrow."}
      </>
    );
  }
  if (!followsFrom) return null;
  return (
    <>
      Follows from {linkTo(followsFrom, link)} in {followsFrom.service}
      {withEvidence && `, which ${followsFrom.shared} of ${followsFrom.sampled} sampled requests also had.`}
    </>
  );
}
