import type { NextConfig } from "next";

const config: NextConfig = {
  poweredByHeader: false,
  experimental: {
    // Source maps and a cache add half to the time of a build, and neither is shipped.
    turbopackSourceMaps: process.env.NODE_ENV === "development",
    turbopackFileSystemCacheForBuild: false,
    // In development a page waits for this channel's data, which is sent once, so a reused giving page never starts.
    reactDebugChannel: false,
  },
  // `npm run typecheck` checks the types; doing it again here would only slow every install.
  typescript: { ignoreBuildErrors: true },
  // Loaded from node_modules, so that the pages and the worker in one process share one copy.
  serverExternalPackages: [
    "@prisma/adapter-pg",
    "cockatiel",
    "pdfkit",
    "prom-client",
    "sharp",
    "stripe",
    "undici",
  ],
  images: { unoptimized: true },
  redirects: async () => [
    { source: "/dashboard/email", destination: "/dashboard/messages", permanent: false },
  ],
  rewrites: async () => [
    {
      source: "/payment/:route(syntch-tokenize|syntch-tokenize-bank|donate)",
      destination: "/api/payment/:route",
    },
  ],
};

export default config;
