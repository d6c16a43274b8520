import { useIsFetching, useQuery, useQueryClient } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { getJson } from "@/components/ui/api";
import { Badge } from "@/components/ui/badges";
import { Link } from "@/components/ui/link";

/** Shows when the store is loading or unreachable, and reloads the page's data once it is ready again. */
export function StoreStatus() {
  const client = useQueryClient();
  const health = useQuery({
    queryKey: ["health"],
    queryFn: ({ signal }) => getJson("/api/health", {}, signal),
    refetchInterval: ({ state }) => (state.data?.status === "ok" && !state.error ? 15_000 : 1500),
  });
  const status = health.error ? "server unreachable" : health.data?.status;
  const before = useRef(status);
  useEffect(() => {
    if (status === "ok" && before.current && before.current !== "ok") {
      void client.invalidateQueries({ predicate: ({ queryKey }) => queryKey[0] !== "health" });
    }
    before.current = status;
  }, [client, status]);

  if (!status || status === "ok") return null;
  if (status === "loading") return <Badge tone="warn">Loading logs…</Badge>;
  return (
    <Link href="/sources" className="flex">
      <Badge tone="danger">{status === "server unreachable" ? "Spoor is unreachable" : "Store unreachable"}</Badge>
    </Link>
  );
}

/** A progress line under the top bar while a request is running. It starts late, so that quick requests show none. */
export function Activity() {
  const busy = useIsFetching({ queryKey: ["api"] }) > 0;
  return (
    <div
      aria-hidden
      data-busy={busy || undefined}
      className="absolute inset-x-0 -bottom-px h-px origin-left scale-x-0 bg-accent data-busy:scale-x-95 data-busy:transition-transform data-busy:delay-300 data-busy:duration-[4s] data-busy:ease-out"
    />
  );
}
