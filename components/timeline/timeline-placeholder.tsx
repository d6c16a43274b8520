import type { ComponentProps } from "react";
import type { ApiQuery } from "@/components/ui/api";
import { Panel } from "@/components/ui/panel";
import { Empty, Loaded } from "@/components/ui/states";

interface TimelinePlaceholderProps extends Omit<ComponentProps<typeof Empty>, "children"> {
  query: ApiQuery<unknown>;
  /** The code of the error that says there is no such timeline. That is an answer, and is not drawn as a failure. */
  missingCode: string;
}

/** Stands in for a timeline that is loading, failed to load or does not exist. */
export function TimelinePlaceholder({ query, missingCode, ...empty }: TimelinePlaceholderProps) {
  return (
    <Panel>
      {query.error?.code === missingCode ? (
        <Empty {...empty}>{query.error.message}</Empty>
      ) : (
        <Loaded query={query} height={360} />
      )}
    </Panel>
  );
}
