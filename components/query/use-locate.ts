import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useTimeRange } from "@/components/time/use-time-range";
import { getJson, usePrefetch } from "@/components/ui/untyped-api";
import { traceApiPath, traceUrl, withParams } from "@/components/ui/urls";
import type { Located } from "@/lib/search/suggest/locate";

/** Proxies refuse longer URLs. */
const MAX_ENCODED_LENGTH = 7000;

/** Text like this is most likely a request id as it stands. */
const BARE_ID = /^(?=.*\d)[\w.-]{16,256}$/;

/** A long line keeps both its ends, since formats put the id at either. */
function fitInUrl(text: string): string {
  let kept = text;
  for (
    let half = MAX_ENCODED_LENGTH / 2;
    String(new URLSearchParams({ kept })).length > MAX_ENCODED_LENGTH;
    half *= 0.8
  ) {
    kept = `${text.slice(0, half)} ${text.slice(-half)}`;
  }
  return kept;
}

/** Goes to the timeline of the request that some text names, or else, unless `onlyTrace`, to a search for it. */
export function useLocate() {
  const router = useRouter();
  const { link, moved } = useTimeRange();
  const prefetch = usePrefetch();
  return useMutation({
    async mutationFn({ text, onlyTrace }: { text: string; onlyTrace?: boolean }) {
      if (BARE_ID.test(text.trim())) prefetch(traceApiPath(text.trim()));
      const { traceId, q }: Located = text.trim()
        ? await getJson<Located>("/api/locate", { text: fitInUrl(text) })
        : { q: "" };
      if (traceId) {
        prefetch(traceApiPath(traceId));
        router.push(traceUrl(traceId, { tz: link.tz }));
      } else if (!onlyTrace) router.push(withParams("/search", { q, ...(moved ? { tz: link.tz } : link) }));
    },
  });
}
