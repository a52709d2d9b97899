// Who is mailed, and how often. The watchdog runs in this process, so that its clock can be moved.
import { mkdirSync } from "node:fs";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { checkHealth } from "@/lib/hosting/health/check-health";
import { createWatchdog } from "@/lib/hosting/health/watchdog";
import { createOrg } from "@/lib/auth/create-org";
import { followLink } from "@/lib/auth/set-password";
import { env } from "@/lib/platform/env";
import { migrate } from "@/lib/platform/migrate";
import { mailTo, unique } from "../support/client";
import { inDatabase, newDatabase } from "../support/databases";
import { PASSWORD, stack } from "../support/org";
import { connect } from "../support/installation-probes";

const NO_WORKER = { kind: "worker", summary: "The details, with /a/folder.", notice: "Work has stopped." };

beforeEach(() => vi.useFakeTimers({ toFake: ["Date"] }));
afterEach(() => vi.useRealTimers());

const pass = (minutes: number) => vi.setSystemTime(Date.now() + minutes * 60_000);

async function addOwner() {
  mkdirSync(`${stack.dir}/outbox`, { recursive: true });
  const slug = unique("org");
  const adminEmail = `${slug}@example.org`;
  const { org, token } = await createOrg({ name: slug, slug, adminEmail, timeZone: "UTC" });
  await followLink(token, PASSWORD);
  return { orgId: org.id, alerts: async () => (await mailTo(stack.dir, adminEmail)).map(({ text }) => text) };
}

const inNewDatabase = async (work) => inDatabase(await newDatabase(), () => migrate().then(work));

test("a problem is mailed once it lasts, by one of two processes, and then daily", () =>
  inNewDatabase(async () => {
    const owner = await addOwner();
    const watchdogs = [createWatchdog(), createWatchdog()];
    async function alertsAfter(minutes: number, problems) {
      pass(minutes);
      for (const report of watchdogs) await report(problems);
      return (await owner.alerts()).length;
    }
    expect([await alertsAfter(0, [NO_WORKER]), await alertsAfter(0.2, [])]).toEqual([0, 0]);
    expect([await alertsAfter(5, [NO_WORKER]), await alertsAfter(1, [NO_WORKER])]).toEqual([0, 1]);
    expect([await alertsAfter(23 * 60, [NO_WORKER]), await alertsAfter(60, [NO_WORKER])]).toEqual([1, 2]);
    // One that comes and goes is mailed at most hourly.
    expect([await alertsAfter(1, []), await alertsAfter(1, [NO_WORKER])]).toEqual([2, 2]);
    expect([await alertsAfter(1, [NO_WORKER]), await alertsAfter(60, [NO_WORKER])]).toEqual([2, 3]);
  }));

test("the owner is mailed when the database is gone", () =>
  inNewDatabase(async () => {
    const owner = await addOwner();
    const report = createWatchdog();
    await report(await checkHealth());
    const admin = await connect(stack.env.DATABASE_URL);
    await admin.query(`DROP DATABASE ${new URL(env().DATABASE_URL).pathname.slice(1)} WITH (FORCE)`);
    await admin.end();
    for (const minutes of [0, 1, 1]) {
      pass(minutes);
      await report(await checkHealth());
    }
    expect(await owner.alerts()).toEqual([expect.stringContaining("no gifts can be taken")]);
  }));

test("among several organizations, each hears only of what touches it, and nothing of the host's", () =>
  inNewDatabase(async () => {
    const [first, second] = [await addOwner(), await addOwner()];
    const keys = {
      kind: "keys",
      summary: "Names both.",
      notice: "A password is lost.",
      orgIds: [first.orgId],
    };
    const report = createWatchdog();
    await report([NO_WORKER, keys]);
    pass(1);
    await report([NO_WORKER, keys]);
    const [[toFirst], [toSecond]] = [await first.alerts(), await second.alerts()];
    expect(toFirst).toMatch(/Work has stopped[^]*A password is lost/);
    expect(toSecond).toContain("Work has stopped");
    expect(toSecond).not.toContain("A password is lost");
    expect(toFirst + toSecond).not.toMatch(/\/a\/folder|Names both/);
  }));
