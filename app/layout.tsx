import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { DropAnywhere } from "@/components/ingest/drop-anywhere";
import { Providers } from "@/components/shell/providers";
import { TopBar } from "@/components/shell/top-bar";
import { Toaster } from "@/components/ui/toast";
import { principalOfPage } from "@/lib/server/page";
import { getRuntime } from "@/lib/server/runtime";
import "./globals.css";

// Each response has its own Content-Security-Policy nonce, so no page can be prerendered.
export const dynamic = "force-dynamic";

export const metadata: Metadata = {
  title: { default: "Spoor", template: "%s · Spoor" },
  description: "Log search, request timelines, error groups and RED charts",
  robots: { index: false },
  icons: { icon: { url: "/icon.svg", type: "image/svg+xml" }, apple: "/apple-touch-icon.png" },
  manifest: "/manifest.webmanifest",
};

export default async function RootLayout({ children }: { children: ReactNode }) {
  const nonce = (await headers()).get("x-nonce") ?? undefined;
  const session = { principal: await principalOfPage(), demo: getRuntime().demo };
  return (
    <html lang="en" suppressHydrationWarning>
      <body className="flex h-dvh flex-col">
        <Providers session={session} nonce={nonce}>
          <TopBar />
          <main className="relative min-h-0 flex-1 overflow-y-auto">{children}</main>
          <DropAnywhere />
          <Toaster />
        </Providers>
      </body>
    </html>
  );
}
