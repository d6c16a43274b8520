import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useTimeRange } from "@/components/time/use-time-range";
import { getJson, usePrefetch } from "@/components/ui/api";
import { traceUrl, withParams } from "@/components/ui/urls";
import type { Located } from "@/lib/search/suggest/locate";

/** Proxies refuse longer URLs. */
const MAX_ENCODED_LENGTH = 7000;

/** Text like this is most likely a request id, so its trace is fetched before the server confirms that. */
const BARE_ID = /^(?=.*\d)[\w.-]{16,256}$/;

/** Shortens a long line from its middle, since log formats put the request id at either end. */
function fitInUrl(text: string): string {
  let kept = text;
  const isTooLong = (): boolean => String(new URLSearchParams({ kept })).length > MAX_ENCODED_LENGTH;
  for (let half = MAX_ENCODED_LENGTH / 2; isTooLong(); half *= 0.8) {
    kept = `${text.slice(0, half)} ${text.slice(-half)}`;
  }
  return kept;
}

/** Opens the timeline of the request that some text names. Otherwise it searches for the text, unless `onlyTrace`. */
export function useLocate() {
  const router = useRouter();
  const { link, moved } = useTimeRange();
  const prefetch = usePrefetch();
  return useMutation({
    async mutationFn({ text, onlyTrace }: { text: string; onlyTrace?: boolean }) {
      if (BARE_ID.test(text.trim())) prefetch("/api/traces/{id}", { id: text.trim() });
      const { traceId, q }: Located = text.trim() ? await getJson("/api/locate", { text: fitInUrl(text) }) : { q: "" };
      if (traceId) {
        prefetch("/api/traces/{id}", { id: traceId });
        router.push(traceUrl(traceId, { tz: link.tz }));
      } else if (!onlyTrace) router.push(withParams("/search", { q, ...(moved ? { tz: link.tz } : link) }));
    },
  });
}
