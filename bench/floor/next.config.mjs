const config = {
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: new URL("../..", import.meta.url).pathname },
  serverExternalPackages: ["@prisma/adapter-pg"],
};

export default config;
