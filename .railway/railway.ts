// For `railway config apply`; see docs/deploying.md. Secrets are set in Railway's dashboard, and kept by `preserve`.
import { defineRailway, postgres, preserve, project, service, volume } from "railway/iac";

const build = { builder: "DOCKERFILE", dockerfilePath: "Dockerfile" } as const;

export default defineRailway(() => {
  const database = postgres("postgres");
  const data = volume("data");
  const proxy = service("proxy", {
    build,
    healthcheck: "/health",
    env: {
      PROXY_SECRET: preserve(),
      SYNTCH_TARGET: preserve(),
      // Railway's default is zero, which would cut off a charge that is under way.
      RAILWAY_DEPLOYMENT_DRAINING_SECONDS: "60",
    },
  });
  const almoner = service("almoner", {
    build,
    healthcheck: "/api/health",
    volumeMounts: { "/data": data },
    env: {
      DATABASE_URL: database.env.DATABASE_URL,
      APP_URL: preserve(),
      NEXTAUTH_SECRET: preserve(),
      ENCRYPTION_KEYS: preserve(),
      BACKUP_PASSPHRASE: preserve(),
      SyntchProxySecret: preserve(),
      MAIL_URL: preserve(),
      MAIL_FROM: preserve(),
      CLIENT_ADDRESS_HEADER: "X-Real-IP",
      RAILWAY_DEPLOYMENT_DRAINING_SECONDS: "120",
      // Only root may write to a volume.
      RAILWAY_RUN_UID: "0",
    },
  });
  return project("almoner", { resources: [database, data, proxy, almoner] });
});
