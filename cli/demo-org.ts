import { createOrg } from "@/lib/auth/create-org";
import { followLink } from "@/lib/auth/set-password";
import { hasCredentials } from "@/lib/connections/accounts/connection";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { summaryOf } from "@/lib/connections/catalogue/config";
import { addRule } from "@/lib/connections/routing/save-rules";
import { settingsWith, type GatewaySettings } from "@/lib/connections/setup/draft";
import { addConnection, changeConnection, saveGateway } from "@/lib/connections/setup/save-connection";
import { db } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { keyedHash } from "@/lib/platform/secrets";
import type { Actor } from "@/lib/records/history/audit";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { DEFAULT_CREDENTIALS, type Credentials } from "@/simulator/syntch/state";
import { setCredentials, type World } from "@/simulator/syntch/world";
import { seedGiving } from "./demo-giving";
import { SCHOOL_FUND, seedLook } from "./demo-look";

export const DEMO = {
  name: "Example Community Church",
  slug: "demo",
  adminEmail: "admin@example.org",
  timeZone: "America/New_York",
};

export const DEMO_ACTOR = "the demo";

export const isLoopback = (baseUrl: string): boolean => /^http:\/\/127\.0\.0\.1:\d*$/.test(baseUrl);

/** Different in each demo, the same on each of its runs, and stored only as a hash. */
export function demoPassword(): string {
  return Buffer.from(keyedHash("demo", "password"), "base64url").toString("hex", 0, 8);
}

/** A second merchant, which the School fund is routed to. */
export const SCHOOL_CREDENTIALS: Credentials = {
  merchantKey: "1002",
  username: "school",
  password: "school-password",
};

function settingsFor(credentials: Credentials, baseUrl: string): GatewaySettings {
  return { gateway: "syntch", config: { ...credentials, paymentMode: "sandbox", baseUrl, bankDebits: true } };
}

async function followProxy(actor: Actor, proxyUrl: string): Promise<void> {
  for (const connection of (await paymentOrg(actor.orgId)).connections.filter(hasCredentials)) {
    const { baseUrl } = summaryOf(connection);
    const credentials = [DEFAULT_CREDENTIALS, SCHOOL_CREDENTIALS].find(
      ({ merchantKey }) => merchantKey === connection.merchantKey,
    );
    if (credentials && baseUrl !== proxyUrl && isLoopback(baseUrl))
      await changeConnection(actor, connection.id, {
        settings: settingsWith(connection, { ...credentials, baseUrl: proxyUrl }),
      });
  }
}

/** The school's fund goes to its own merchant, and each merchant stands in for the other. Very large gifts are held. */
async function addSchool(actor: Actor, church: string, proxyUrl: string, world: World): Promise<void> {
  setCredentials(world, SCHOOL_CREDENTIALS);
  await changeConnection(actor, church, { name: "Church" });
  // The simulator is known to hold, so the demo needn't run its checklist first.
  await db().connection.update({ where: { id: church }, data: { holdsProved: true } });
  const school = await addConnection(actor, settingsFor(SCHOOL_CREDENTIALS, proxyUrl), "School");
  const fund = await db().fund.findFirstOrThrow({ where: { orgId: actor.orgId, name: SCHOOL_FUND } });
  await addRule(actor, { when: { fundId: fund.id }, connectionId: school, fallbackConnectionId: church });
  await addRule(actor, {
    when: { minCents: 1_000_000, method: "card", recurring: false },
    connectionId: church,
    hold: true,
  });
  await addRule(actor, { when: {}, connectionId: church, fallbackConnectionId: school });
}

/** Creates the organization on the first run. On later ones it only follows the proxy to its present port. */
export async function prepareDemoOrg(proxyUrl: string, world: World): Promise<void> {
  const isNew = !(await db().organization.findUnique({ where: { slug: DEMO.slug } }));
  if (isNew) {
    const { org, token } = await createOrg(DEMO);
    await followLink(token, demoPassword());
    await seedLook({ orgId: org.id, name: DEMO_ACTOR }, org);
  }
  const org = await orgBySlug(DEMO.slug);
  const actor = { orgId: org.id, name: DEMO_ACTOR };

  const merchant = world.merchants[DEFAULT_CREDENTIALS.merchantKey];
  if (!isNew || !merchant) return followProxy(actor, proxyUrl);
  // Seeding would bury the addresses under hundreds of log lines.
  const { level } = log();
  log().level = "warn";
  const church = await saveGateway(actor, settingsFor(DEFAULT_CREDENTIALS, proxyUrl));
  await addSchool(actor, church, proxyUrl, world);
  await seedGiving(actor, await orgBySlug(DEMO.slug), merchant, church);
  log().level = level;
}
