import { describe, expect, test } from "vitest";
import { admitCharge } from "@/lib/giving/risk/admit";
import { takePlace } from "@/lib/giving/risk/counters";
import { addressLimits, organizationLimit } from "@/lib/giving/risk/limits";
import { db } from "@/lib/platform/db";
import { addressGroup, clientAddress } from "@/lib/platform/client-address";
import {
  call,
  cardNumber,
  CARDS,
  donorClient,
  inParallel,
  mailTo,
  newAddress,
  newDonor,
} from "../support/client";
import { APP, mailIsSent, newOrg, stack } from "../support/org";
import { proofFor } from "../support/proof";

const declining = (index: number) => cardNumber(index, "400099");
const from = (org, address: string) => donorClient(APP, org.id, { "X-Forwarded-For": address });

/** Gives the answer that ended the attempt. */
async function attempt(client, card: string, donor = newDonor()) {
  const token = await client.tokenize(card);
  return token.status === 200
    ? client.donate({ token: token.body.token, orgId: client.orgId, amount: 1, donor })
    : token;
}

const proof = (orgId: number) => proofFor(APP, orgId);

test("of 1,000 declining cards from one address, at most 20 are charged, whatever it claims to be", async () => {
  const org = await newOrg();
  await org.merchant.control("settings", { latencyMs: 50 });
  const address = newAddress();
  const answers = await inParallel(1000, 100, (index) =>
    attempt(from(org, `${newAddress()}, ${address.replace(/::1$/, `:${index}::1`)}`), declining(index)),
  );
  const sales = (await org.merchant.requests("sale")).length;
  const refused = answers.filter(({ status }) => status === 429);
  expect(sales).toBeLessThanOrEqual(20);
  expect([refused.length, refused.every(({ headers }) => Number(headers.get("retry-after")) > 0)]).toEqual([
    1000 - sales,
    true,
  ]);
  expect((await org.give()).status).toBe(200);
});

test("from 1,000 addresses at most 100 are charged; then a proof of work is needed, and the admins get one email", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  const owner = await org.member();
  const early = await org.request();
  await org.merchant.control("settings", { latencyMs: 50 });
  await inParallel(1000, 200, (index) => attempt(org, declining(index)));
  expect((await org.merchant.requests("sale")).length).toBeLessThanOrEqual(100);

  const altcha = await proof(org.id);
  const forged = JSON.parse(atob(altcha));
  forged.solution.derivedKey = "00".repeat(32);
  for (const refused of [
    await org.donate(early),
    ...(await Promise.all(
      ["", "junk", btoa(JSON.stringify(forged)), await proof(other.id)].map((each) =>
        org.tokenize(CARDS.visa, { altcha: each }),
      ),
    )),
  ]) {
    expect([refused.status, refused.body.challengeRequired]).toEqual([429, true]);
  }
  const { token } = (await org.tokenize(CARDS.visa, { altcha })).body;
  expect([
    (await org.donate({ ...early, token })).status,
    (await org.tokenize(CARDS.visa, { altcha })).status,
  ]).toEqual([200, 429]);
  await mailIsSent();
  expect((await mailTo(stack.dir, owner.email)).map(({ subject }) => subject)).toEqual([
    expect.stringContaining("card testing"),
  ]);
});

test("after a shared address's declines, a proof of work gets through, and has a limit of its own", async () => {
  const org = await newOrg();
  const wifi = from(org, newAddress());
  await inParallel(25, 1, (index) => attempt(wifi, declining(index)));
  const refused = await wifi.tokenize();
  expect([
    (await org.merchant.requests("sale")).length,
    refused.status,
    refused.body.challengeRequired,
  ]).toEqual([15, 429, true]);
  const { token } = (await wifi.tokenize(CARDS.visa, { altcha: await proof(org.id) })).body;
  expect((await wifi.donate({ token, orgId: org.orgId, amount: 1, donor: newDonor() })).status).toBe(200);
  expect([(await wifi.tokenize()).status, (await org.give()).status]).toEqual([429, 200]);

  await db().riskCounter.updateMany({
    where: { key: { startsWith: `address:${org.id}:` } },
    data: { declines: 60 },
  });
  const spent = await wifi.tokenize(CARDS.visa, { altcha: await proof(org.id) });
  expect([spent.status, spent.body.challengeRequired]).toEqual([429, undefined]);
});

test("200 good gifts at once from one address all succeed", async () => {
  const org = await newOrg();
  const wifi = from(org, newAddress());
  const answers = await inParallel(200, 200, (index) => attempt(wifi, cardNumber(index)));
  expect(answers.filter(({ status }) => status === 200)).toHaveLength(200);
});

test.each([
  ["email address", (index, donor) => [declining(index), donor]],
  ["card", () => [CARDS.noFunds, newDonor()]],
])("one %s gets ten declines, from any number of addresses", async (_, vary) => {
  const [org, donor] = [await newOrg(), newDonor()];
  await inParallel(30, 10, (index) => attempt(org, ...vary(index, donor)));
  expect(await org.merchant.requests("sale")).toHaveLength(10);
});

test("one address can't tokenize ever more cards without giving", async () => {
  const org = await newOrg();
  const tester = from(org, newAddress());
  await inParallel(650, 30, (index) => tester.tokenize(cardNumber(index)));
  expect(await org.merchant.requests("tokenize")).toHaveLength(600);
});

describe("places in flight", () => {
  let serial = 0;
  const attemptAt = (org, more = {}) => ({
    orgId: org.id,
    address: newAddress(),
    cardHash: `card${serial++}`,
    proved: false,
    ...more,
  });
  const charge = async (org, outcome, more = {}) =>
    (await admitCharge(attemptAt(org, more), newDonor().email))(outcome);
  const charges = (count, org, outcome, more = {}) => inParallel(count, 5, () => charge(org, outcome, more));
  const orgCounter = (org) => ({ key: `org:${org.id}` });
  const roomSeconds = async (org) =>
    ((await db().riskCounter.findUnique({ where: orgCounter(org) })).roomUntil - Date.now()) / 1000;

  /** Takes places until one more would have to wait. */
  async function freePlaces(org, more = {}) {
    const { address, proved } = attemptAt(org, more);
    const limits = more.address ? addressLimits(org.id, address, proved) : [organizationLimit(org.id)];
    const counters = {
      orgId: org.id,
      keys: limits.map(({ key }) => key),
      enforced: limits,
      cardKey: "",
      proved,
    };
    let taken = 0;
    while (taken < 1000 && !(await takePlace(counters, 600))) taken += 1;
    return taken;
  }

  test("a crowd's approvals earn room, up to a limit, and it drains away", async () => {
    const [org, later] = [await newOrg({ gateway: false }), await newOrg({ gateway: false })];
    await charges(200, org, "approved");
    expect(await roomSeconds(org)).toBeLessThanOrEqual(25);
    const places = await freePlaces(org);
    expect(places).toBeGreaterThan(200);
    expect(places).toBeLessThanOrEqual(590);

    await charges(50, later, "approved");
    await db().riskCounter.update({
      where: orgCounter(later),
      data: { roomUntil: new Date(Date.now() - 1000) },
    });
    expect(await freePlaces(later)).toBe(75);
  });

  test("declines shut it, and one good card used over and over never opens it", async () => {
    const [org, other] = [await newOrg({ gateway: false }), await newOrg({ gateway: false })];
    await charges(200, org, "approved");
    await charges(16, org, "declined");
    expect(await freePlaces(org)).toBe(90 - 16);
    await charges(100, other, "approved", { cardHash: "the same" });
    expect(await roomSeconds(other)).toBeLessThan(0.5);
  });

  test("one address has 200 with a proof of work, and those take none from its donors who have none", async () => {
    const [org, address] = [await newOrg({ gateway: false }), newAddress()];
    expect(await freePlaces(org, { address, proved: true })).toBe(200);
    expect(await freePlaces(org, { address })).toBe(15);
  });
});

test("a page is given a challenge ahead of need only in a crowd", async () => {
  const org = await newOrg();
  const ask = async (address = newAddress()) =>
    (
      await call(`${APP}/api/payment/challenge?orgId=${org.id}&ifCrowded=1`, {
        method: "GET",
        headers: { "X-Forwarded-For": address },
      })
    ).status;
  const wifi = newAddress();
  expect(await inParallel(11, 1, () => ask(wifi))).toEqual([...Array(10).fill(204), 200]);
  expect(await inParallel(40, 1, () => ask())).toEqual([...Array(39).fill(204), 200]);
});

describe("the client's address", () => {
  test.each([
    [0, "192.0.2.1", "socket"],
    [1, "192.0.2.1, 192.0.2.2", "192.0.2.2"],
    [2, "192.0.2.1, 192.0.2.2, 192.0.2.3", "192.0.2.2"],
    [2, "192.0.2.1", "socket"],
    [1, "192.0.2.1, junk", "socket"],
    [1, "192.0.2.1:443", "192.0.2.1"],
    [1, "[2001:db8::1]:443", "2001:db8::1"],
    [1, undefined, "socket"],
  ])("with %i hops and %j is %s", (hops, header, address) =>
    expect(clientAddress("socket", header, hops)).toBe(address),
  );

  test("is grouped by IPv6 prefix, and an IPv4 address is the same in either spelling", () => {
    expect(addressGroup("2001:db8:1:2ff::9")).toBe(addressGroup("2001:db8:1:200::1"));
    expect(addressGroup("2001:db8:1:300::1")).not.toBe(addressGroup("2001:db8:1:200::1"));
    expect(addressGroup("::ffff:192.0.2.1")).toBe("192.0.2.1");
  });
});
