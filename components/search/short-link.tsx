"use client";
import { redirect, useParams } from "next/navigation";
import { useApi } from "@/components/ui/api";
import { Page } from "@/components/ui/page";
import { Loaded } from "@/components/ui/states";

/** Redirects to the page that a short link stands for. */
export function ShortLink() {
  const { code } = useParams<{ code: string }>();
  const query = useApi("/api/links/{code}", { code });
  return (
    <Page title="Short link">
      <Loaded query={query}>{({ path }) => redirect(path)}</Loaded>
    </Page>
  );
}
