"use client";
import { MutationCache, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { ThemeProvider } from "next-themes";
import { NuqsAdapter } from "nuqs/adapters/next/app";
import { useState, type ReactNode } from "react";
import { ZoneProvider } from "@/components/time/zone";
import { SessionContext, type Session } from "@/components/ui/session";
import { notify } from "@/components/ui/toast";

function createClient(): QueryClient {
  return new QueryClient({
    // Requests are sent even when the browser is offline, since a server on localhost can still be reached.
    defaultOptions: {
      queries: { retry: false, refetchOnWindowFocus: false, staleTime: 5000, networkMode: "always" },
      mutations: { networkMode: "always" },
    },
    mutationCache: new MutationCache({ onError: (error) => notify(error.message, true) }),
  });
}

export function Providers({ session, nonce, children }: { session: Session; nonce?: string; children: ReactNode }) {
  const [client] = useState(createClient);
  return (
    <ThemeProvider attribute="class" nonce={nonce}>
      <NuqsAdapter>
        <QueryClientProvider client={client}>
          <SessionContext value={session}>
            <ZoneProvider>{children}</ZoneProvider>
          </SessionContext>
        </QueryClientProvider>
      </NuqsAdapter>
    </ThemeProvider>
  );
}
