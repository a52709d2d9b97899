import { describe, expect, test } from "vitest";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { deleteExpired, queueDuePolls, requeueUnfinished } from "@/lib/jobs/upkeep";
import { db } from "@/lib/platform/db";
import { CARDS, inParallel, MONTHLY, newDonor } from "../support/client";
import { gift, mail, newOrg, stack } from "../support/org";

async function settings(options = {}) {
  const org = await newOrg(options);
  const owner = await org.member();
  const form = { ...org.merchant.credentials, baseUrl: stack.urls.proxy, isSandbox: "on" };
  return {
    org,
    owner,
    save: (change = {}) => owner.act("saveGatewayAction", { ...form, ...change }),
    tryOut: (change = {}) => owner.act("testConnectionAction", { ...form, ...change }),
  };
}

describe("settings", () => {
  test("R1: the config is flat and trimmed, and a blank password keeps the stored one, spaces and all", async () => {
    const { org, save } = await settings({ gateway: false });
    const { username, merchantKey } = org.merchant.credentials;
    await org.merchant.control("merchants", { merchantKey, username, password: " spaced " });
    await save({
      username: ` ${username} `,
      merchantKey: ` ${merchantKey} `,
      baseUrl: ` ${stack.urls.proxy} `,
      password: " spaced ",
    });
    expect((await save({ password: "", processorId: "7" })).ok).toBe(true);
    const [row] = await db()
      .$queryRaw`SELECT payment_gateway, payment_gateway_config FROM organizations WHERE id = ${org.id}`;
    expect(row).toEqual({
      payment_gateway: "syntch",
      payment_gateway_config: {
        username,
        merchantKey,
        password: expect.stringMatching(/^aes256gcm:/),
        baseUrl: stack.urls.proxy,
        paymentMode: "sandbox",
        isSandbox: true,
        processorId: "7",
      },
    });
    expect((await org.give()).status).toBe(200);
  });

  test.each([
    ["proxy.example.org", /start with https/],
    ["https://me:pw@proxy.example.org", /user name/],
    ["https://proxy.example.org?a=1", /query/],
    ["https://proxy.example.org#a", /fragment/],
    ["https://proxy.example.org", /SYNTCH_ALLOWED_ORIGINS/],
  ])("Base URL %s is refused, saying why", async (baseUrl, why) =>
    expect((await (await settings()).save({ baseUrl })).fieldErrors.baseUrl).toMatch(why),
  );

  test("changing the Base URL needs the password again, for a test too, and mails the owners", async () => {
    const { org, owner, save, tryOut } = await settings();
    const baseUrl = `${stack.urls.simulator}/api`;
    for (const attempt of [save, tryOut])
      expect((await attempt({ baseUrl, password: "" })).fieldErrors.password).toMatch(
        /type the Syntch password again/,
      );
    expect((await save({ baseUrl })).ok).toBe(true);
    expect((await mail(owner.email, /Base URL/)).text).toContain(baseUrl);
    await org.give();
    expect((await org.merchant.requests("sale"))[0].hasProxySecret).toBe(true);
  });

  test("a changed password takes effect at once, and is checked in the background", async () => {
    const { org, save } = await settings();
    await org.give();
    await save({ password: "wrong" });
    expect((await org.tokenize()).status).toBe(503);
    await expect.poll(async () => (await org.status()).credentials).toBe("error");
    await save();
    await expect.poll(async () => (await org.status()).credentials).toBe("active");
  });

  test("moving to another mode with live recurring gifts is warned of first", async () => {
    const { org, save } = await settings();
    await org.give(MONTHLY);
    expect((await save({ isSandbox: "" })).message).toContain("go on billing 1 recurring gift");
    expect((await save({ isSandbox: "", switchAnyway: "on" })).ok).toBe(true);
  });

  test.each([
    [{}, /connection works/],
    [{ baseUrl: stack.urls.fieldProxy }, /connection works/],
    [{ password: "wrong" }, /username or password/],
    [{ username: "nobody" }, /username or password/],
    [{ baseUrl: stack.urls.otherSecretProxy }, /proxy secret/],
    [{ merchantKey: "1" }, /refused the merchant key/],
    [{ merchantKey: "1", baseUrl: stack.urls.fieldProxy }, /refused the merchant key/],
    [{ baseUrl: stack.urls.dead }, /could not be reached/],
    [{ baseUrl: `${stack.urls.simulator}/elsewhere` }, /Check the Base URL/],
  ])("Test connection with %j says %s", async (change, words) =>
    expect((await (await settings()).tryOut(change)).message).toMatch(words),
  );
});

describe("gateway health", () => {
  test("failures open one organization's breaker, declines don't, and it closes again", async () => {
    const [org, neighbour] = [await newOrg(), await newOrg()];
    const request = await org.request({ card: CARDS.noFunds });
    for (let count = 0; count < 6; count++)
      expect((await org.donate({ ...request, idempotencyKey: `k${count}` })).status).toBe(402);
    await org.merchant.fault({ call: "tokenize", status: 500, times: 5 });
    for (let count = 0; count < 8; count++) expect((await org.tokenize()).status).toBe(503);
    expect([(await org.merchant.requests("tokenize")).length, (await neighbour.give()).status]).toEqual([
      6, 200,
    ]);

    const viewer = await org.member("viewer");
    await expect
      .poll(async () => (await viewer.get("/dashboard/gateway")).text)
      .toMatch(/p99[^]*Open: after repeated failures[^]*reported an error of its own/);
    await expect.poll(async () => (await org.tokenize()).status).toBe(200);
    await expect.poll(async () => (await org.status()).breaker).toBe("closed");
  });

  test("reads are retried", async () => {
    const org = await newOrg();
    const before = (await org.merchant.requests("report")).length;
    await org.merchant.fault({ call: "report", times: 2 });
    expect(
      (await gatewayFor(await org.main()).reports.listTransactions({ from: "2026-01-01" }, 1)).kind,
    ).toBe("ok");
    expect(await org.merchant.requests("report")).toHaveLength(before + 3);
  });

  test("a timeout partway through a list doesn't throw away the pages before it", async () => {
    const org = await newOrg();
    await org.merchant.fault({ call: "report", action: "hang" });
    expect(
      (await gatewayFor(await org.main()).reports.listTransactions({ from: "2026-01-01" }, 2)).kind,
    ).toBe("ok");
  });

  test("a dead gateway's jobs take only a few of the worker's places", async () => {
    const [dead, healthy] = [await newOrg(), await newOrg()];
    await inParallel(40, 4, () => dead.give());
    await dead.merchant.fault({ call: "report", action: "hang", times: 1000 });
    await db().donation.updateMany({ where: { orgId: dead.id }, data: { status: "unknown" } });
    await requeueUnfinished();
    const donor = newDonor();
    await healthy.give({ donor });
    await mail(donor.email, /receipt/);
    expect((await dead.merchant.requests("report")).length).toBeLessThanOrEqual(9);
    await dead.merchant.clearFaults();
    await expect
      .poll(async () => (await dead.gifts()).every(({ status }) => status === "succeeded"))
      .toBe(true);
  });

  test("giving can be switched off, and a gift already made is still answered", async () => {
    const { org, owner } = await settings();
    const request = await org.request();
    await org.donate(request);
    await owner.act("switchGivingAction", { to: "off" });
    expect([
      (await org.tokenize()).status,
      (await org.donate({ ...request, idempotencyKey: "new" })).status,
      (await org.donate(request)).status,
    ]).toEqual([403, 403, 200]);
    expect((await owner.get(`/give/${org.slug}`)).text).toContain("is not taking online gifts");
  });

  test("the worker polls an organization once it is due", async () => {
    const org = await newOrg();
    const { recurringGiftId } = (await org.give(MONTHLY)).body;
    await org.merchant.control("clock", { days: 33 });
    await db().connection.updateMany({ where: { orgId: org.id }, data: { syncedAt: new Date(0) } });
    await queueDuePolls();
    await expect.poll(() => db().donation.count({ where: { recurringGiftId } })).toBe(2);
  });

  test("old calls and expired card hashes are deleted, and gifts are not", async () => {
    const org = await newOrg();
    const { donationId } = (await org.give()).body;
    const where = { orgId: org.id };
    await db().gatewayCall.create({
      data: { ...where, operation: "old", outcome: "ok", durationMs: 1, correlationId: "", at: new Date(0) },
    });
    await db().cardToken.updateMany({ where, data: { createdAt: new Date(0) } });
    const card = { key: { startsWith: `card:${org.id}:` } };
    expect(
      (
        await db().riskCounter.updateMany({
          where: card,
          data: { expiresAt: new Date(0), busyUntil: new Date(0) },
        })
      ).count,
    ).toBe(1);
    await deleteExpired();
    expect([
      await db().gatewayCall.count({ where: { operation: "old" } }),
      await db().cardToken.count({ where }),
      await db().riskCounter.count({ where: card }),
    ]).toEqual([0, 0, 0]);
    expect((await gift(donationId)).status).toBe("succeeded");
  });
});
