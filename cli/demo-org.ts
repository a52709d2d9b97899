import { followLink } from "@/lib/auth/set-password";
import { gatewaySummary } from "@/lib/connections/catalogue/registry";
import { createOrg } from "@/lib/auth/create-org";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { saveGateway } from "@/lib/connections/accounts/save-gateway";
import { db } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { keyedHash } from "@/lib/platform/secrets";
import { DEFAULT_CREDENTIALS } from "@/simulator/state";
import type { World } from "@/simulator/world";
import { seedGiving } from "./demo-giving";

export const DEMO = {
  name: "Example Community Church",
  slug: "demo",
  adminEmail: "admin@example.org",
  timeZone: "America/New_York",
};

const LOOK = {
  message: "Your gift feeds our neighbors and keeps our doors open. Thank you.",
  ein: "00-0000000",
  mailingAddress: "1 Example Street\nAnytown, GA 30101",
  contactEmail: "office@example.org",
  religiousWording: true,
};

/** Different in each demo, the same on each of its runs, and stored only as a hash. */
export function demoPassword(): string {
  return Buffer.from(keyedHash("demo", "password"), "base64url").toString("hex", 0, 8);
}

/** Creates the organization on the first run. On later ones it only follows the proxy to its present port. */
export async function prepareDemoOrg(proxyUrl: string, world: World): Promise<void> {
  const isNew = !(await db().organization.findUnique({ where: { slug: DEMO.slug } }));
  if (isNew) {
    const { org, token } = await createOrg(DEMO);
    await followLink(token, demoPassword());
    await db().organization.update({ where: { id: org.id }, data: LOOK });
  }
  const org = await orgBySlug(DEMO.slug);
  const actor = { orgId: org.id, name: "the demo" };
  const baseUrl = gatewaySummary(org)?.baseUrl ?? "http://127.0.0.1:";
  if (baseUrl !== proxyUrl && /^http:\/\/127\.0\.0\.1:\d*$/.test(baseUrl)) {
    await saveGateway(actor, org, {
      gateway: "syntch",
      config: { ...DEFAULT_CREDENTIALS, paymentMode: "sandbox", baseUrl: proxyUrl },
    });
  }
  const merchant = world.merchants[DEFAULT_CREDENTIALS.merchantKey];
  if (!isNew || !merchant) return;
  // Seeding would bury the addresses under hundreds of log lines.
  const { level } = log();
  log().level = "warn";
  await seedGiving(actor, await orgBySlug(DEMO.slug), merchant);
  log().level = level;
}
