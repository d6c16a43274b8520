import { request } from "@/components/ui/api";

export interface Progress {
  rows: number;
  total: number;
}

const [NEWLINE, QUOTE] = [10, 34];

/** Keeps a running count of a file's rows as its chunks arrive. In CSV, a line break in quotes is part of a cell. */
function rowCounter(csv: boolean): (bytes: Uint8Array) => number {
  let quoted = false;
  let rows = csv ? -1 : 0;
  return (bytes) => {
    for (const byte of bytes) {
      if (byte === QUOTE && csv) quoted = !quoted;
      else if (byte === NEWLINE && !quoted) rows++;
    }
    return Math.max(0, rows);
  };
}

/** Downloads an export, and saves it only once it is complete, so that a failure leaves no partial file. */
export async function download(url: string, signal: AbortSignal, onProgress: (progress: Progress) => void) {
  const { headers, body } = await request(url, { signal });
  const progress = { rows: 0, total: Number(headers.get("x-total-count")) };
  const count = rowCounter(Boolean(headers.get("content-type")?.includes("csv")));
  const counting = new TransformStream<Uint8Array, Uint8Array>({
    transform(bytes, controller) {
      progress.rows = count(bytes);
      onProgress({ ...progress });
      controller.enqueue(bytes);
    },
  });
  // Browsers keep a large blob on disk, not in the page's memory.
  const file = await new Response(body!.pipeThrough(counting)).blob();
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = /filename="(.+)"/.exec(headers.get("content-disposition") ?? "")?.[1] ?? "spoor";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return progress;
}
