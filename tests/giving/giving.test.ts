import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { dayIn } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { call, cardBody, CARDS, inParallel, MONTHLY, newDonor } from "../support/client";
import { APP, dumpDatabase, gift, mail, newOrg, stack } from "../support/org";
import { PROXY_SECRET } from "../support/stack";

describe("a one-time gift", () => {
  test("is tokenized, charged with two gateway calls, recorded and receipted", async () => {
    const org = await newOrg();
    await org.merchant.control("requests", {}, "DELETE");
    const token = await org.tokenize();
    expect(token.body).toEqual({ success: true, token: expect.any(String), last4: "1111", cardType: "Visa" });
    const donor = newDonor();
    const { status, body, headers } = await org.donate({
      orgId: String(org.id),
      token: token.body.token,
      amount: "$1,000.50",
      donor,
      last4: "0000",
      cardType: "Fake",
    });

    const [sale] = await org.merchant.approved();
    expect([status, body]).toEqual([
      200,
      {
        success: true,
        status: "succeeded",
        donationId: expect.any(String),
        transactionId: String(sale.pnRef),
        amountCents: 100_050,
        last4: "1111",
        cardType: "Visa",
      },
    ]);
    expect(await gift(body.donationId)).toMatchObject({
      status: "succeeded",
      invoiceNumber: sale.invoiceNumber,
      amountCents: sale.cents,
      mode: "sandbox",
      giftDate: dayIn("America/New_York"),
    });
    const requests = await org.merchant.requests();
    expect(requests.map((request) => [request.call, request.hasProxySecret])).toEqual([
      ["tokenize", false],
      ["sale", false],
    ]);
    expect(requests[1].correlationId).toBe(headers.get("x-correlation-id"));
    expect(JSON.stringify(requests)).not.toMatch(/cvv/i);
    expect((await mail(donor.email, /receipt/)).text).toContain("$1,000.50");
    expect(
      (await db().giftEvent.findMany({ where: { donationId: body.donationId }, orderBy: { id: "asc" } })).map(
        ({ type }) => type,
      ),
    ).toEqual(["donation.pending", "donation.succeeded"]);
  });

  test.each([
    [CARDS.noFunds, "Insufficient funds"],
    [CARDS.silent, "Syntch declined (HTTP 201)"],
  ])("declined with a 201 is a 402 that says why", async (card, message) => {
    const org = await newOrg();
    const { status, body } = await org.give({ card });
    expect([status, body.status, body.success]).toEqual([402, "declined", false]);
    expect(body.error).toContain(message);
    expect(await db().donor.count({ where: { orgId: org.id } })).toBe(0);
  });

  test("is written, with the job that would resolve it, before the gateway answers", async () => {
    const org = await newOrg();
    const request = await org.request();
    await org.merchant.control("settings", { latencyMs: 1200 });
    const answer = org.donate(request);
    await expect.poll(() => org.merchant.requests("sale")).toHaveLength(1);
    const [{ id, status }] = await org.gifts();
    const jobs = await db().$queryRaw`SELECT 1 FROM graphile_worker.jobs WHERE key = ${`resolve-gift:${id}`}`;
    const open = await db()
      .$queryRaw`SELECT 1 FROM pg_stat_activity WHERE state = 'idle in transaction' AND query LIKE '%donations%'`;
    expect([status, jobs.length, open.length]).toEqual(["pending", 1, 0]);
    expect((await org.donate(request)).status).toBe(202);
    expect((await answer).status).toBe(200);
  });

  test("survives an expired bearer token, and is charged once", async () => {
    const org = await newOrg();
    const request = await org.request();
    await org.merchant.control("expire-tokens");
    expect((await org.donate(request)).status).toBe(200);
    expect(await org.merchant.approved()).toHaveLength(1);
  });

  test("that was not sent is a 503 that doesn't blame the card", async () => {
    const org = await newOrg();
    await org.merchant.fault({ call: "sale", status: 401, times: 1000 });
    const { status, body } = await org.give();
    expect([status, body.status]).toEqual([503, "failed"]);
    expect(body.error).toMatch(/nothing was charged. Your card is not the problem/);
  });

  test("covers the fee by the server's own sum, and refuses a total that the donor didn't see", async () => {
    const org = await newOrg();
    const { body } = await org.give({ amount: 100, coverFees: true, feeCents: 1 });
    expect(await gift(body.donationId)).toMatchObject({ amountCents: 10_330, feeCents: 330 });
    expect((await org.give({ amount: 100, coverFees: true, expectedTotalCents: 10_000 })).status).toBe(400);
  });

  test("works without the /api prefix too", async () => {
    const org = await newOrg();
    const { token } = (await call(`${APP}/payment/syntch-tokenize`, { body: cardBody(org.id) })).body;
    expect(
      (await call(`${APP}/payment/donate`, { body: { orgId: org.id, token, amount: 5, donor: newDonor() } }))
        .status,
    ).toBe(200);
  });
});

describe("one key makes one gift", () => {
  test("twenty simultaneous submissions make one charge", async () => {
    const org = await newOrg();
    const request = await org.request();
    const answers = await inParallel(20, 20, () => org.donate(request));
    expect(new Set(answers.map(({ body }) => body.donationId)).size).toBe(1);
    expect(await org.merchant.requests("sale")).toHaveLength(1);
  });

  test("a different request under the same key gets 409", async () => {
    const org = await newOrg();
    const request = await org.request();
    await org.donate(request);
    for (const change of [{ amount: "26" }, { donor: newDonor() }, MONTHLY])
      expect((await org.donate({ ...request, ...change })).status).toBe(409);
    expect((await org.donate({ ...request, amount: 25 })).status).toBe(200);
    expect(await org.merchant.requests("sale")).toHaveLength(1);
  });

  test("without a key, the token, amount and frequency serve as one", async () => {
    const org = await newOrg();
    const request = await org.request({ idempotencyKey: undefined });
    for (const amount of ["25", "25.00", "30"])
      expect((await org.donate({ ...request, amount })).status).toBe(200);
    expect(await org.merchant.approved()).toHaveLength(2);
  });

  test("a repeat is answered after its token has expired, but a new gift is not", async () => {
    const org = await newOrg();
    const request = await org.request();
    const first = await org.donate(request);
    await db().cardToken.updateMany({
      where: { orgId: org.id },
      data: { createdAt: new Date(Date.now() - 3_601_000) },
    });
    expect((await org.donate(request)).body).toEqual(first.body);
    expect((await org.donate({ ...request, idempotencyKey: "another" })).body.fieldErrors.token).toMatch(
      /expired/,
    );
  });

  test("equal gifts under different keys are separate gifts when each is answered", async () => {
    const org = await newOrg();
    const donor = newDonor();
    const answers = await inParallel(5, 5, () => org.give({ donor }));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
    expect(await org.merchant.approved()).toHaveLength(5);
  });
});

describe("donors", () => {
  test("are one for each email address, and a later gift doesn't overwrite them", async () => {
    const org = await newOrg();
    for (const [firstName, email] of [
      ["Pat", " Pat@Example.ORG "],
      ["Intruder", "pat@example.org"],
      ["Plus", "pat+church@example.org"],
    ])
      await org.give({ donor: { firstName, lastName: "O'Neil 李", email } });
    const donors = await db().donor.findMany({ where: { orgId: org.id }, orderBy: { createdAt: "asc" } });
    expect(donors.map(({ firstName, lastName, email }) => [firstName, lastName, email])).toEqual([
      ["Pat", "O'Neil 李", "pat@example.org"],
      ["Plus", "O'Neil 李", "pat+church@example.org"],
    ]);
  });

  test("stay text in an email and on a page", async () => {
    const org = await newOrg();
    const donor = { ...newDonor(), firstName: "<b>x</b>", lastName: "Núñez & Sam" };
    await org.give({ donor });
    const receipt = await mail(donor.email, /receipt/);
    expect(receipt.text).toContain("<b>x</b> Núñez & Sam");
    for (const html of [receipt.html, (await (await org.member()).get("/dashboard/gifts")).text]) {
      expect(html).toContain("&lt;b&gt;x&lt;/b&gt;");
      expect(html).not.toContain("<b>x</b>");
    }
  });
});

describe("bad requests get a clear 4xx and charge nothing", () => {
  let org, bare, good;
  beforeAll(async () => {
    [org, bare] = [await newOrg(), await newOrg({ gateway: false })];
    good = { ...cardBody(org.id), ...(await org.request()) };
  });

  describe.each(["syntch-tokenize", "donate"])("%s", (route) => {
    test.each([
      ["malformed JSON", () => '{"orgId":', 400, /not valid JSON/],
      ["no body", () => "", 400, /JSON object/],
      ["an oversized body", () => ({ ...good, padding: "x".repeat(1e6) }), 413, /at most 64 kB/],
      ["deep nesting", () => `${"[".repeat(5000)}${"]".repeat(5000)}`, 400, /nested/],
      ["an unknown organization", () => ({ ...good, orgId: "999999" }), 404, /no such organization/],
      [
        "an id too large for the database",
        () => ({ ...good, orgId: "9".repeat(30) }),
        404,
        /no such organization/,
      ],
      [
        "an organization with no gateway",
        () => ({ ...good, orgId: String(bare.id) }),
        400,
        /no payment gateway/,
      ],
    ])("%s", async (_, body, status, error) => {
      const reply = await call(`${APP}/api/payment/${route}`, { body: body() });
      expect([reply.status, reply.body]).toMatchObject([
        status,
        { success: false, error: expect.stringMatching(error) },
      ]);
    });
  });

  test.each([
    ["cardNumber", "4111111111111112"],
    ["expiryMonth", "13"],
    ["cvv", "12"],
    ["billingZip", "2134"],
    ["nameOnCard", CARDS.visa],
  ])("a bad %s is named", async (name, value) => {
    expect(Object.keys((await org.tokenize(CARDS.visa, { [name]: value })).body.fieldErrors)).toEqual([name]);
  });

  test.each([
    ["amount", { amount: "1.000" }],
    ["amount", { amount: 10.005 }],
    ["amount", { amount: "0.50" }],
    ["amount", { amount: "50001" }],
    ["token", { token: "not-ours" }],
    ["note", { note: `my card is ${CARDS.visa}` }],
    ["donor.email", { donor: { ...newDonor(), email: "pat" } }],
    ["frequency", { ...MONTHLY, frequency: "daily" }],
    ["billingAddress.address1", { ...MONTHLY, billingAddress: undefined }],
    ["startDate", { ...MONTHLY, startDate: "2020-01-01" }],
    ["fundId", { fundId: crypto.randomUUID() }],
  ])("a bad %s is named: %j", async (name, change) => {
    const { status, body } = await org.donate({ ...good, ...change });
    expect([status, Object.keys(body.fieldErrors), await org.gifts()]).toEqual([400, [name], []]);
  });

  test("a token issued for one organization is refused by another, even on the same merchant", async () => {
    const other = await newOrg();
    await other.configure(org.merchant.credentials);
    expect((await other.donate({ ...good, orgId: other.id })).body.fieldErrors).toHaveProperty("token");
    expect(await org.merchant.requests("sale")).toEqual([]);
  });
});

test("no log and no table holds a card number, the password, a bearer token or the proxy secret", async () => {
  const org = await newOrg();
  const { password } = org.merchant.credentials;
  const owner = await org.member();
  expect((await org.give(MONTHLY)).status).toBe(200);
  expect((await org.give({ card: CARDS.noFunds })).status).toBe(402);
  await org.merchant.fault({
    call: "sale",
    status: 400,
    body: { ResponseStatus: { Message: `Card ${CARDS.visa}, password ${password}, secret ${PROXY_SECRET}` } },
  });
  expect((await org.give()).status).toBe(402);
  await org.merchant.fault({ call: "sale", action: "drop" });
  expect((await org.give()).status).toBe(202);
  await call(`${APP}/api/payment/syntch-tokenize`, { body: `{"cardNumber":${CARDS.visa}x` });
  await call(`${APP}/api/auth/callback/credentials`, { body: `{"password":${password}` });
  await org.give({ idempotencyKey: CARDS.visa });

  const logs = readFileSync(stack.logFile, "utf8");
  const places = {
    logs,
    database: await dumpDatabase(),
    postgres: readFileSync(`${stack.dir}/postgres.log`, "utf8"),
    settings: (await owner.get("/dashboard/settings")).text,
  };
  for (const [place, text] of Object.entries(places)) {
    for (const secret of [
      CARDS.visa,
      CARDS.noFunds,
      password,
      password.slice(0, 9),
      ".simulated",
      PROXY_SECRET,
      org.key,
      "a long test password",
    ])
      expect(text.includes(secret), `${secret} in ${place}`).toBe(false);
  }
  expect(places.database).toContain(org.merchant.credentials.username);
  expect((await org.load()).paymentGatewayConfig.password).toMatch(/^aes256gcm:test:/);
  for (const label of ["SYNTCH RUNTIME CONFIG", "SYNTCH AUTH INPUT", "SYNTCH GATEWAY DEBUG:"])
    expect(logs).toContain(label);
});

test("a second equal gift on one card in a day is charged, and the street goes with the card", async () => {
  const org = await newOrg();
  expect([(await org.give()).status, (await org.give()).status]).toEqual([200, 200]);
  await org.tokenize(CARDS.visa, { billingStreet: "1 Main St" });
  expect((await org.merchant.requests("tokenize")).at(-1).body.StreetAddress).toBe("1 Main St");
});

test.each(["tokenize", "sale"])(
  "a 404 from the proxy's host at %s is not shown as a declined card",
  async (name) => {
    const org = await newOrg();
    const request = await org.request();
    await org.merchant.fault({
      call: name,
      status: 404,
      body: { status: "error", code: 404, message: "Application not found" },
    });
    const { status, body } = await (name === "sale" ? org.donate(request) : org.tokenize());
    expect([status, body.error]).toEqual([503, expect.stringContaining("Your card is not the problem")]);
  },
);
