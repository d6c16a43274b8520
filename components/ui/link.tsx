import NextLink from "next/link";
import type { ComponentProps } from "react";

/** Next's link without prefetching, which would query the store once for each link in a table. */
export function Link(props: ComponentProps<typeof NextLink>) {
  return <NextLink prefetch={false} {...props} />;
}
