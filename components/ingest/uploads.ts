import { useQueryClient } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useCallback, useSyncExternalStore } from "react";
import { apiUrl, type ApiResponse } from "@/components/ui/api";

type UploadSummary = ApiResponse<"/api/ingest", "POST">;

export interface Upload {
  key: number;
  name: string;
  size: number;
  /** The share of the file that has been sent; absent while it waits its turn. */
  sent?: number;
  summary?: UploadSummary;
  failure?: string;
  cancel(): void;
}

export interface NamedFile {
  /** The path within the dropped folder, which can name the service. */
  name: string;
  file: File;
}

// Kept outside React, so that uploads go on while the user moves between pages.
let uploads: Upload[] = [];
let queue = Promise.resolve();
let nextKey = 0;
const listeners = new Set<() => void>();
const NONE: Upload[] = [];
const [currentUploads, serverUploads] = [() => uploads, () => NONE];

function publish(next: Upload[]): void {
  uploads = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const isUnderWay = ({ summary, failure }: Upload): boolean => !summary && !failure;
export const useUploads = (): Upload[] => useSyncExternalStore(subscribe, currentUploads, serverUploads);
export const dismissFinished = (): void => publish(uploads.filter(isUnderWay));

/** Uses XMLHttpRequest, since `fetch` reports no upload progress. The server stores as it reads, so that is the real progress. */
function send({ name, file }: NamedFile, request: XMLHttpRequest, update: (change: Partial<Upload>) => void) {
  return new Promise<void>((resolve) => {
    request.open("POST", apiUrl("/api/ingest", { source: name, modified: file.lastModified }));
    request.setRequestHeader("content-type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => update({ sent: total ? loaded / total : 1 });
    request.onerror = () =>
      update({ failure: "The upload was interrupted. Drop the file again: no line is stored twice." });
    request.onload = () => {
      const body = request.response as (UploadSummary & { error?: { message: string } }) | null;
      if (request.status === 200 && body) update({ summary: body });
      else update({ failure: body?.error?.message ?? `The server answered ${request.status}.` });
    };
    request.onloadend = () => resolve();
    update({ sent: 0 });
    request.send(file);
  });
}

/** Sends the files one after another. Resolves when the last is stored. */
function upload(files: NamedFile[]): Promise<void> {
  const added = files.map((named): Upload => {
    const [key, request] = [nextKey++, new XMLHttpRequest()];
    const update = (change: Partial<Upload>): void =>
      publish(uploads.map((other) => (other.key === key ? { ...other, ...change } : other)));
    let cancelled = false;
    queue = queue.then(() => (cancelled ? undefined : send(named, request, update)));
    const cancel = (): void => {
      cancelled = true;
      request.abort();
      update({ failure: "Stopped. The lines that had arrived are stored." });
    };
    return { key, name: named.name, size: named.file.size, cancel };
  });
  publish([...uploads, ...added]);
  return queue;
}

/** Uploads files, then reloads what is on screen. */
export function useUpload(): (files: NamedFile[]) => Promise<void> {
  const [client, router] = [useQueryClient(), useRouter()];
  return useCallback(
    async (files) => {
      await upload(files);
      // The first upload also ends the demo, and the demo's banner is rendered on the server.
      router.refresh();
      await client.invalidateQueries();
    },
    [client, router],
  );
}
