import { useSyncExternalStore } from "react";
import { withParams } from "@/components/ui/urls";
import type { SourceSummary } from "@/lib/ingest/ingest";

export interface Upload {
  key: number;
  name: string;
  size: number;
  /** The share of the file that has been sent; absent while it waits its turn. */
  sent?: number;
  summary?: SourceSummary;
  failure?: string;
  cancel(): void;
}

export interface NamedFile {
  /** With its folders, which can name the service. */
  name: string;
  file: File;
}

// Kept outside React, so that uploads go on while the user moves between pages.
let uploads: Upload[] = [];
let queue = Promise.resolve();
let nextKey = 0;
const listeners = new Set<() => void>();
const NONE: Upload[] = [];

function publish(next: Upload[]): void {
  uploads = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const isUnderWay = ({ summary, failure }: Upload): boolean => !summary && !failure;
export const useUploads = (): Upload[] =>
  useSyncExternalStore(
    subscribe,
    () => uploads,
    () => NONE,
  );
export const dismissFinished = (): void => publish(uploads.filter(isUnderWay));

/** `fetch` cannot tell how much it has sent. The server reads as it stores, so sending shows the real progress. */
function send(
  { name, file }: NamedFile,
  request: XMLHttpRequest,
  update: (change: Partial<Upload>) => void,
): Promise<void> {
  return new Promise((resolve) => {
    request.open("POST", withParams("/api/ingest", { source: name, modified: file.lastModified }));
    request.setRequestHeader("content-type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => update({ sent: total ? loaded / total : 1 });
    request.onerror = () => update({ failure: "The upload broke off. Drop the file again: no line is stored twice." });
    request.onload = () => {
      const answer = request.response as (SourceSummary & { error?: { message: string } }) | null;
      if (request.status === 200 && answer) update({ summary: answer });
      else update({ failure: answer?.error?.message ?? `The server answered ${request.status}.` });
    };
    request.onloadend = () => resolve();
    update({ sent: 0 });
    request.send(file);
  });
}

/** Sends the files one after another. Resolves when the last is stored. */
export function upload(files: NamedFile[]): Promise<void> {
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
