import { SHIPPER_REWRITES } from "./lib/ingest/http/shipper-rewrites.mjs";

/** @type {import("next").NextConfig} */
export default {
  poweredByHeader: false,
  devIndicators: false,
  // npm test checks the types; a user's first start need not wait for that.
  typescript: { ignoreBuildErrors: true },
  images: { unoptimized: true },
  rewrites: async () => ({ beforeFiles: SHIPPER_REWRITES }),
  turbopack: { root: import.meta.dirname },
  experimental: { optimizePackageImports: ["radix-ui"], preloadEntriesOnStart: false, serverSourceMaps: false },
};
