import { useQueryClient } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useCallback } from "react";
import { upload, type NamedFile } from "./uploads";

/** Uploads files, then reloads what is on screen. */
export function useUpload(): (files: NamedFile[]) => Promise<void> {
  const [client, router] = [useQueryClient(), useRouter()];
  return useCallback(
    async (files) => {
      await upload(files);
      // The first upload also ends the demo, which the page's frame shows.
      router.refresh();
      await client.invalidateQueries();
    },
    [client, router],
  );
}
