"use client";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";

export default function PageError({ error }: { error: Error }) {
  const reload = (
    <Button small onClick={() => location.reload()}>
      Reload
    </Button>
  );
  return (
    <Page title="This page could not be shown">
      <Notice tone="danger" action={reload}>
        {error.message}
      </Notice>
    </Page>
  );
}
