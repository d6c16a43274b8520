"use client";
import { redirect, useParams } from "next/navigation";
import { useApi } from "@/components/ui/untyped-api";
import { Page } from "@/components/ui/page";
import { Loaded } from "@/components/ui/states";

/** Goes on to the view that the short link in the URL stands for. */
export function ShortLink() {
  const { code } = useParams<{ code: string }>();
  const query = useApi<{ path: string }>(`/api/links/${code}`);
  return (
    <Page title="Short link">
      <Loaded query={query}>{({ path }) => redirect(path)}</Loaded>
    </Page>
  );
}
