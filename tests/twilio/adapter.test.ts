import fc from "fast-check";
import sdk from "twilio";
import { MockAgent } from "undici";
import { expect, test } from "vitest";
import { createMessenger } from "@/lib/providers/twilio/messenger";
import { stack } from "../support/org";
import { newPhone, newTwilioAccount } from "../support/twilio";

const config = { accountSid: "AC1", authToken: "a-token", fromNumber: "+14045550100" };
const text = () => ({ to: newPhone(), body: "Hello", reportUrl: stack.urls.dead });

test("the signature check agrees with Twilio's SDK", () => {
  const words = fc.string({ unit: "grapheme" });
  const fields = fc.dictionary(
    fc.stringMatching(/^[A-Za-z][A-Za-z0-9]{0,8}$/),
    fc.oneof(words, fc.array(words, { minLength: 2, maxLength: 3 })),
  );
  const url = fc
    .tuple(
      fc.constantFrom("https://give.example.org", "http://localhost:3000", "https://give.example.org:8443"),
      fc.constantFrom("", "?message=1", "?message=2"),
    )
    .map(([origin, query]) => `${origin}/api/hooks/1${query}`);
  const mistakes = {
    none: {},
    port: {},
    token: { token: "another" },
    field: { extra: { Zed: "x" } },
    address: {},
  };
  const verdicts = new Set();
  fc.assert(
    fc.property(
      fields,
      url,
      url,
      fc.constantFrom(...Object.keys(mistakes)),
      (params, called, other, mistake) => {
        const { token = config.authToken, extra = {} } = mistakes[mistake];
        const signedFor =
          { address: other, port: called.replace(/:\d+/, "").replace(".org/", ".org:443/") }[mistake] ??
          called;
        const signature = sdk.getExpectedTwilioSignature(token, signedFor, { ...params, ...extra });
        const form = new URLSearchParams(
          Object.entries(params).flatMap(([name, value]) => [value].flat().map((each) => [name, each])),
        );
        const event = createMessenger({ config }).readEvent(
          called,
          Buffer.from(String(form)),
          new Headers({ "X-Twilio-Signature": signature }),
        );
        verdicts.add(event !== null);
        expect(event !== null).toBe(sdk.validateRequest(config.authToken, signature, called, params));
      },
    ),
  );
  expect(verdicts.size).toBe(2);
});

test("without a Base URL, a text is a form posted to Twilio's own address", async () => {
  const dispatcher = new MockAgent();
  dispatcher.disableNetConnect();
  const bodies = [];
  dispatcher
    .get("https://api.twilio.com")
    .intercept({
      method: "POST",
      path: "/2010-04-01/Accounts/AC1/Messages.json",
      headers: { Authorization: `Basic ${btoa("AC1:a-token")}` },
    })
    .reply(201, ({ body }) => (bodies.push(Object.fromEntries(new URLSearchParams(body))), { sid: "SM1" }));
  const outcome = await createMessenger({ config, dispatcher }).whatsapp.send({
    ...text(),
    to: "+14045550123",
  });
  expect([outcome, bodies]).toEqual([
    { kind: "ok", value: "SM1" },
    [
      {
        To: "whatsapp:+14045550123",
        From: "whatsapp:+14045550100",
        Body: "Hello",
        StatusCallback: stack.urls.dead,
      },
    ],
  ]);
});

test.each([
  [{ action: "drop", when: "after" }, "unknown"],
  [{ action: "hang", when: "after" }, "unknown"],
  [{ status: 500 }, "unknown"],
  [{ status: 302 }, "unknown"],
  [{ status: 200, body: "<html>" }, "unknown"],
  [{ status: 429 }, "not_sent"],
  [{ status: 403, body: "Forbidden" }, "not_sent"],
  [{ status: 400, body: { code: 21614, message: "+14045550123 is no mobile" } }, "declined"],
])("a send that meets %j is %s, and quotes nothing of the reply", async (fault, kind) => {
  const account = await newTwilioAccount(stack.urls.twilio);
  await account.fault(fault);
  const outcome = await createMessenger({ config: account.config }).sms.send(text());
  expect(outcome).toMatchObject({ kind, message: expect.not.stringContaining("555") });
});

test("a suspended account fails its check", async () => {
  const account = await newTwilioAccount(stack.urls.twilio);
  await account.control("settings", { suspended: true });
  expect((await createMessenger({ config: account.config }).verify()).message).toContain("suspended");
});

test("a number's texts are read to the last page", async () => {
  const account = await newTwilioAccount(stack.urls.twilio);
  await account.control("settings", { maxPageSize: 2, reports: "drop" });
  const { sms } = createMessenger({ config: account.config });
  const repeated = text();
  const sids = [];
  for (let count = 0; count < 5; count++) sids.unshift((await sms.send(repeated)).value);
  await sms.send(text());
  expect(await sms.listTexts(repeated.to, new Date(0))).toEqual({ kind: "ok", value: sids });
});

test("a number that is on the second page of the account's is its own", async () => {
  const account = await newTwilioAccount(stack.urls.twilio);
  const body = { incoming_phone_numbers: [{ phone_number: "+14045550199" }], next_page_uri: "/x?Page=1" };
  await account.fault({ call: "numbers", status: 200, body });
  expect((await createMessenger({ config: account.config }).verify()).kind).toBe("ok");
});
