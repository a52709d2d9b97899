// The client's requests, byte for byte. The dispatcher is injected and answers by itself: nothing leaves the process.
import { MockAgent } from "undici";
import { afterEach, describe, expect, test, vi } from "vitest";
import { setEnv } from "@/lib/platform/env";
import { logTo } from "@/lib/platform/log";
import { authenticate } from "@/lib/syntch/authenticate";
import { getBaseUrl, parseGatewayConfig, PRODUCTION_BASE_URL, SANDBOX_BASE_URL } from "@/lib/syntch/config";
import { createSyntchGateway } from "@/lib/syntch/gateway";
import { ADDRESS, EXPIRY_YEAR, unique } from "../support/client";
import { stack } from "../support/org";
import { PROXY_SECRET } from "../support/stack";

const card = {
  number: "4111 1111 1111 1111",
  expiry: { month: 1, year: 2000 + Number(EXPIRY_YEAR) },
  nameOnCard: "Pat Example",
  postalCode: "30101",
};
const payer = { firstName: "Pat", lastName: "Example", email: "pat@example.org", phone: "", address: null };
const sale = { token: "tok", amountCents: 1999, invoiceNumber: "INV1", day: "2026-12-21", payer };
const signedIn = (count) => [200, { BearerToken: `bearer-${count}` }];

function client(config = {}, answer = () => [201, { Token: "tok", ResultCode: 0 }], signIn = signedIn) {
  const sent = [];
  const signIns = () => sent.filter(({ url }) => url.endsWith("/Authenticate"));
  const dispatcher = new MockAgent();
  dispatcher.disableNetConnect();
  dispatcher
    .get(/.*/)
    .intercept({ path: () => true, method: () => true })
    .reply(({ origin, path, method, headers, body }) => {
      const request = { url: origin + path, method, headers, body: body && JSON.parse(body) };
      sent.push(request);
      const [statusCode, data] = path.endsWith("/Authenticate") ? signIn(signIns().length) : answer(request);
      return { statusCode, data: JSON.stringify(data) };
    })
    .persist();
  const whole = { username: unique("user"), password: "secret", merchantKey: "1001", ...config };
  const connect = (changes = {}, orgId = 5) =>
    createSyntchGateway({ orgId, referencePrefix: "ATEST", config: { ...whole, ...changes }, dispatcher });
  return { gateway: connect(), connect, sent, signIns, dispatcher, config: whole };
}

afterEach(() => vi.useRealTimers());

describe("R2, parsing", () => {
  test.each([undefined, null, ""])("%j gives {}", (raw) => expect(parseGatewayConfig(raw)).toEqual({}));
  test("every field survives, from a string or an object", () => {
    const config = { username: "u", baseUrl: "https://proxy.example/", somethingElse: { a: 1 } };
    expect([parseGatewayConfig(config), parseGatewayConfig(JSON.stringify(config))]).toEqual([
      config,
      config,
    ]);
  });
  test("broken JSON is an error that doesn't quote it", () =>
    expect(() => parseGatewayConfig('{"password":hunter2')).toThrow(
      /^The gateway config is not valid JSON\.$/,
    ));
});

describe("R4 and R5, routing", () => {
  test.each([
    [{ baseUrl: "https://proxy.example/x/", paymentMode: "production" }, "https://proxy.example/x"],
    [{ paymentMode: "production", isSandbox: true }, "https://syntch.simpay.net/api"],
    [{ paymentMode: "sandbox", isSandbox: false }, "https://syntch.simpay.net/api"],
    [{ isSandbox: 0, baseUrl: "" }, "https://syntch-sandbox.simpay.net/api"],
    [{}, "https://syntch-sandbox.simpay.net/api"],
  ])("%j routes to %s", (config, url) => expect(getBaseUrl(config)).toBe(url));

  test.each([
    ["sandbox", SANDBOX_BASE_URL],
    ["production", PRODUCTION_BASE_URL],
  ])("direct routing in %s mode goes to the default URL with no proxy secret", async (paymentMode, base) => {
    const { gateway, sent } = client({ paymentMode, proxySecret: "saved by mistake" });
    await gateway.cards.tokenizeCardServerSide(card);
    expect((await gateway.charge(sale)).kind).toBe("approved");
    expect(sent.map(({ url }) => url)).toEqual([
      `${base}/Authenticate`,
      `${base}/merchants/1001/tokens/cards`,
      `${base}/v2/transactions/bcp`,
    ]);
    expect(sent.some(({ headers }) => "x-proxy-secret" in headers)).toBe(false);
  });

  test("with a Base URL every call, sign-in included, carries the proxy secret", async () => {
    const { gateway, sent } = client({ baseUrl: `${stack.urls.dead}/` });
    await gateway.charge(sale);
    expect(sent.map(({ url, headers }) => [url, headers["x-proxy-secret"]])).toEqual([
      [`${stack.urls.dead}/Authenticate`, PROXY_SECRET],
      [`${stack.urls.dead}/v2/transactions/bcp`, PROXY_SECRET],
    ]);
  });
});

describe("R6, sign-in", () => {
  test.each([
    [{ password: "p", apiKey: "a" }, "p"],
    [{ password: "", apiKey: "a", transactionKey: "t" }, "a"],
    [{ password: undefined, transactionKey: "t" }, "t"],
    [{ password: undefined, username: undefined }, ""],
  ])("%j signs in with %j", async (fields, password) => {
    const { config, dispatcher, sent } = client(fields);
    await authenticate(config, { dispatcher });
    expect(sent[0]).toMatchObject({
      method: "POST",
      headers: { "Content-Type": "application/json", Accept: "application/json" },
    });
    expect(sent[0].body).toEqual({ username: config.username ?? "", password });
  });

  test("fifty calls at once cause one sign-in", async () => {
    const { gateway, signIns, sent } = client();
    await Promise.all(Array.from({ length: 50 }, () => gateway.charge(sale)));
    expect([signIns().length, sent.length, sent.at(-1).headers.Authorization]).toEqual([
      1,
      51,
      "Bearer bearer-1",
    ]);
  });

  test("the token is kept for 55 minutes", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { gateway, signIns } = client();
    const counts = [];
    for (const minutes of [0, 54, 2]) {
      vi.setSystemTime(Date.now() + minutes * 60_000);
      await gateway.charge(sale);
      counts.push(signIns().length);
    }
    expect(counts).toEqual([1, 1, 2]);
  });

  test("another organization, address or password never gets the cached token", async () => {
    const { connect, signIns } = client();
    for (const gateway of [
      connect(),
      connect(),
      connect({}, 6),
      connect({ password: "new" }),
      connect({ paymentMode: "production" }),
    ])
      await gateway.charge(sale);
    expect(signIns()).toHaveLength(4);
  });

  test("a passing failure is retried, and a wrong password is not", async () => {
    const passing = client({}, undefined, (count) => (count < 3 ? [503, {}] : signedIn(count)));
    const wrong = client({}, undefined, () => [401, { ResponseStatus: { ErrorCode: "Unauthorized" } }]);
    expect((await passing.gateway.charge(sale)).kind).toBe("approved");
    expect(await wrong.gateway.charge(sale)).toMatchObject({ kind: "not_sent", cause: "credentials" });
    expect([passing.signIns().length, wrong.sent.length]).toEqual([3, 1]);
  });
});

describe.each([401, 403])("R7, on %i", (status) => {
  test("it signs in again and repeats the request", async () => {
    const { gateway, signIns } = client({}, ({ headers }) =>
      headers.Authorization === "Bearer bearer-1" ? [status, {}] : [201, { ResultCode: 0 }],
    );
    const outcomes = await Promise.all(Array.from({ length: 20 }, () => gateway.charge(sale)));
    expect([new Set(outcomes.map(({ kind }) => kind)), signIns().length]).toEqual([new Set(["approved"]), 2]);
  });
  test("it repeats only once", async () => {
    const { gateway, sent } = client({}, () => [status, {}]);
    expect([(await gateway.charge(sale)).kind, sent.length]).toEqual(["not_sent", 4]);
  });
});

describe("R9, tokenizing", () => {
  test("the body has exactly the required fields, and no CVV", async () => {
    const { gateway, connect, sent } = client();
    await gateway.cards.tokenizeCardServerSide(card);
    await connect({ merchantKey: "M/1" }).cards.tokenizeCardServerSide({ ...card, postalCode: "" });
    const fields = {
      CardNumber: "4111111111111111",
      ExpirationDate: `01${EXPIRY_YEAR}`,
      NameOnCard: "Pat Example",
      TokenFormat: "Uid",
    };
    expect(sent.slice(1).map(({ body }) => body)).toEqual([
      { MerchantKey: 1001, ...fields, PostalCode: "30101" },
      { MerchantKey: "M/1", ...fields },
    ]);
    expect(sent[2].url).toContain("/merchants/M%2F1/tokens");
  });
  test.each([
    [
      { Token: "t", Last4: "9999", CardBrand: "Brand", CardType: "Type", CardNumber: "8888" },
      "9999",
      "Brand",
    ],
    [{ token: "t", cardtype: "Type", CARDNUMBER: "4111********8888" }, "8888", "Type"],
    [{ Token: "t", CardType: "CREDIT" }, "1111", "Visa"],
  ])("last four and brand of %j are %s and %s", async (reply, last4, cardType) => {
    expect((await client({}, () => [200, reply]).gateway.cards.tokenizeCardServerSide(card)).value).toEqual({
      token: "t",
      last4,
      cardType,
    });
  });
  test("an error that echoes the card or the password is masked", async () => {
    const { gateway } = client({ password: 'se"cret' }, () => [
      400,
      { ResponseStatus: { Message: 'Bad card 4111111111111111 for se"cret' } },
    ]);
    expect((await gateway.cards.tokenizeCardServerSide(card)).message).toBe("Bad card ****1111 for ***");
  });
});

test("R10: a sale has exactly the required fields, and ForceDuplicate", async () => {
  const { gateway, sent } = client();
  await gateway.charge(sale);
  await gateway.charge({
    ...sale,
    payer: { ...payer, address: { ...ADDRESS, address2: "", countryCode: "CA" } },
  });
  expect(sent[1].body).toEqual({
    merchantKey: "1001",
    token: "tok",
    amount: 19.99,
    TotalAmount: 19.99,
    currency: "USD",
    transactionType: "sale",
    orderNumber: "INV1",
    invoiceNumber: "INV1",
    invoiceData: { invoiceNumber: "INV1", invoiceDate: "2026-12-21", TotalAmount: 19.99 },
    description: "Donation",
    customer: { firstName: "Pat", lastName: "Example", email: "pat@example.org", phone: "" },
    billingAddress: { address1: "", address2: "", city: "", state: "", postalCode: "", countryCode: "US" },
    metadata: { orgId: "5", source: "Almoner" },
    ForceDuplicate: true,
  });
  expect(sent[2].body.billingAddress).toEqual({ ...ADDRESS, address2: "", countryCode: "CA" });
});

test("a 404 that is not Syntch's own does not count as a deleted contract", async () => {
  const ref = { contractKey: "7", customerKey: "8", email: "" };
  expect(
    (
      await client({}, () => [404, { message: "Application not found" }]).gateway.contracts.cancelContract(
        ref,
      )
    ).kind,
  ).toBe("not_sent");
  expect(
    (
      await client({}, () => [
        404,
        { ResponseStatus: { ErrorCode: "NotFound" } },
      ]).gateway.contracts.cancelContract(ref)
    ).kind,
  ).toBe("ok");
});

describe("R14, the diagnostic logs", () => {
  async function logsOf(config, debug) {
    const lines = [];
    setEnv({ LOG_LEVEL: "info", SYNTCH_DEBUG_LOGS: debug });
    logTo({ write: (line) => lines.push(JSON.parse(line)) }, "info");
    await client(config).gateway.cards.tokenizeCardServerSide(card);
    return Object.fromEntries(lines.map(({ level, time, msg, ...fields }) => [msg, fields]));
  }
  test("they have exactly the required fields, masked", async () => {
    const baseUrl = stack.urls.dead;
    const identity = { username: "api***42", passwordPresent: true, merchantKey: "1001" };
    expect(
      await logsOf(
        {
          username: "api-user-42",
          password: "",
          apiKey: "k",
          baseUrl,
          paymentMode: "sandbox",
          isSandbox: true,
        },
        "",
      ),
    ).toEqual({
      "SYNTCH RUNTIME CONFIG": {
        orgId: "5",
        gateway: "syntch",
        baseUrl,
        paymentMode: "sandbox",
        isSandbox: true,
        ...identity,
        processorId: "(empty)",
      },
      "SYNTCH AUTH INPUT": { baseUrl, authUrl: `${baseUrl}/Authenticate`, ...identity, hasProxySecret: true },
      "SYNTCH GATEWAY DEBUG:": {
        baseUrl,
        hasProxySecret: true,
        finalUrl: `${baseUrl}/merchants/1001/tokens/cards`,
      },
    });
  });
  test("empty values are logged as (empty)", async () => {
    expect(
      (await logsOf({ username: "", password: "", merchantKey: "" }, ""))["SYNTCH RUNTIME CONFIG"],
    ).toMatchObject({ username: "(empty)", merchantKey: "(empty)", passwordPresent: false });
  });
  test("one switch silences them", async () => expect(await logsOf({}, "false")).toEqual({}));
});
