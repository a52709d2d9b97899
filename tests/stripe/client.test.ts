import { MockAgent } from "undici";
import { describe, expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { createStripeGateway } from "@/lib/providers/stripe/gateway";
import { unique } from "../support/client";
import { cli, dumpDatabase, stack } from "../support/org";
import { newStripeAccount } from "../support/stripe";
import { newStripeOrg } from "../support/stripe-org";

const payer = { firstName: "Pat", lastName: "Example", email: "pat@example.org", phone: "", address: null };

describe("the adapter", () => {
  test("with no Base URL it calls Stripe's own address, with no telemetry", async () => {
    const dispatcher = new MockAgent();
    dispatcher.disableNetConnect();
    const sent = [];
    const reply = ({ headers }) => (sent.push(headers), { id: "acct_1" });
    dispatcher.get("https://api.stripe.com").intercept({ path: "/v1/account" }).reply(200, reply).times(2);
    const gateway = createStripeGateway({ config: { secretKey: "sk_test_x" }, dispatcher });
    expect([(await gateway.verify()).kind, (await gateway.verify()).kind]).toEqual(["ok", "ok"]);
    expect(sent[1].Authorization).toBe("Bearer sk_test_x");
    expect(JSON.stringify(sent)).not.toMatch(/telemetry|platform/i);
  });

  test.each([
    ["createIntent", { when: "after", action: "drop" }, "not_sent", 0],
    ["createIntent", { when: "after", status: 500 }, "not_sent", 0],
    ["confirmIntent", { when: "after", action: "drop" }, "unknown", 1],
    ["confirmIntent", { when: "after", status: 500 }, "unknown", 1],
    ["confirmIntent", { status: 409 }, "unknown", 0],
    ["confirmIntent", { when: "after", status: 502, body: "<html>Bad gateway</html>" }, "unknown", 1],
    ["confirmIntent", { when: "after", status: 503, body: { status: "succeeded" } }, "unknown", 1],
    ["confirmIntent", { status: 200, body: {} }, "unknown", 0],
  ])("a fault at %s, %j, is %s and is not sent again", async (call, fault, kind, paid) => {
    const account = await newStripeAccount(stack.urls.stripe);
    const gateway = createStripeGateway({ config: account.config });
    const token = (await gateway.hosted.testCard("approved")).value;
    await account.fault({ call, ...fault });
    const invoiceNumber = unique("I");
    expect(
      (await gateway.charge({ token, amountCents: 500, invoiceNumber, day: "2027-01-01", payer })).kind,
    ).toBe(kind);
    expect([(await account.requests(call)).length, (await account.paid()).length]).toEqual([1, paid]);
    expect((await gateway.findCharge(invoiceNumber, "2020-01-01", { token })).value).toHaveLength(paid);
  });

  test("a 429 is waited out, and a reply that is no list is never an empty one", async () => {
    const account = await newStripeAccount(stack.urls.stripe);
    const gateway = createStripeGateway({ config: account.config });
    await account.fault({ status: 429 });
    expect((await gateway.verify()).kind).toBe("ok");
    await account.fault({ status: 200, body: {} });
    expect((await gateway.findCharge("I", "2020-01-01")).kind).toBe("unknown");
  });

  const unconfirmed = { id: "pi_1", status: "canceled", amount: 500, currency: "usd", created: 1 };
  test.each([
    ["an empty page that promises more", [], "unreadable"],
    ["the same page again", [unconfirmed], "blocked"],
  ])("%s fails the report, and is not passed over", async (_, data, cause) => {
    const account = await newStripeAccount(stack.urls.stripe);
    await account.fault({ call: "listIntents", status: 200, body: { data, has_more: true }, times: 2 });
    const { reports } = createStripeGateway({ config: account.config });
    expect(await reports.listTransactions({ from: "2020-01-01" }, 1)).toMatchObject({ cause });
  });
});

describe("a connection", () => {
  test("its secrets are sealed and never shown, and each is kept while the other changes", async () => {
    const org = await newStripeOrg({ mode: "live" });
    const change = (config) => org.api("PATCH", `/connections/${org.connectionId}`, { config });
    const changed = await change({ webhookSecret: "whsec_another-one" });
    expect(changed.body).toMatchObject({
      id: org.connectionId,
      name: "Stripe",
      status: "active",
      mode: "production",
    });
    expect(changed.text + (await dumpDatabase())).not.toMatch(
      new RegExp(`${org.stripe.keys.secretKey}|whsec_another-one`),
    );
    for (const [config, words] of [
      [{ secretKey: "pk_live_abc" }, /publishable/],
      [{ webhookSecret: "abc" }, /whsec_/],
      [{ baseUrl: stack.urls.dead }, /secret key again/],
      [{ baseUrl: "https://example.org", secretKey: "sk_live_abc" }, /GATEWAY_ALLOWED_ORIGINS/],
    ])
      expect((await change(config)).body.error.message).toMatch(words);
  });

  test("a new key for the same account keeps the connection, and another account's makes a new one", async () => {
    const org = await newStripeOrg();
    const change = async (secretKey) =>
      (await org.api("PATCH", `/connections/${org.connectionId}`, { config: { secretKey } })).body;
    expect(await change("sk_test_mistyped")).toMatchObject({
      id: org.connectionId,
      status: "error",
      message: "Stripe refused the secret key.",
    });
    const secretKey = unique("sk_test_");
    await org.stripe.control("accounts", { ...org.stripe.keys, secretKey });
    expect(await change(secretKey)).toMatchObject({ id: org.connectionId, status: "active" });
    const other = await change((await newStripeAccount(stack.urls.stripe)).keys.secretKey);
    expect([
      other.id === org.connectionId,
      other.isMain,
      await db().connection.count({ where: { orgId: org.id } }),
    ]).toEqual([false, true, 2]);
  });

  test("the checklist proves the page, the webhook and a renewal, and leaves no money behind", async () => {
    const org = await newStripeOrg({ events: "deliver" });
    await org.pay();
    const report = (await cli("checklist", org.slug, "--json")).json();
    expect([...report.steps, ...report.checks].filter(({ status }) => status !== "passed")).toEqual([]);
    expect([report.result, report.checks.length]).toEqual(["passed", 4]);
    expect((await org.stripe.paid()).map((charge) => charge.amount - charge.amount_refunded)).toEqual([
      2500, 0,
    ]);
    expect(await org.reconcile()).toMatchObject({ needsAttention: 0, errors: [] });
  });
});
