// “Sent” means that a mail service accepted it.
import http from "node:http";
import { text } from "node:stream/consumers";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { withoutBackOff } from "../support/back-off";
import { call, mailTo, newDonor } from "../support/client";
import { runningSite } from "../support/installation";
import { mail, mailIsSent, stack } from "../support/org";
import { reservePort } from "../support/ports";
import { until } from "../support/processes";
import { monthlyGift, today } from "../support/recurring";
import { serve } from "../support/stack";

/** `refusal` gives the reply to RCPT TO, if it is not to be accepted. Its certificate is self-signed. */
function smtpServer(port: number, options = {}) {
  const state = {
    received: [],
    passwords: [],
    refusal: (() => undefined) as (to: string) => [number, string] | undefined,
  };
  const server = new SMTPServer({
    ...{ authOptional: true, disableReverseLookup: true, logger: false, closeTimeout: 100, ...options },
    onAuth: ({ password }, { secure }, done) => (
      state.passwords.push([password, secure]),
      done(null, { user: "mailer" })
    ),
    onRcptTo({ address }, _, done) {
      const [responseCode, message] = state.refusal(address) ?? [];
      done(responseCode && Object.assign(new Error(message), { responseCode }));
    },
    onData: (stream, { envelope }, done) =>
      void simpleParser(stream).then(
        (message) => (
          state.received.push({ ...message, to: envelope.rcptTo.map(({ address }) => address) }),
          done()
        ),
      ),
  });
  server.on("error", () => undefined).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  return state;
}

const smtpUrl = (port: number, login = "") => `smtp://${login}127.0.0.1:${port}?tls.rejectUnauthorized=false`;

const site = (settings) => runningSite({ MAIL_FROM: "gifts@example.org", ...settings });

test("a mail server that is down delays the receipt and never the gift, and the password travels under TLS", async () => {
  const port = await reservePort();
  const { org, log, env } = await site({ SMTP_URL: smtpUrl(port, "mailer:p%40ss@") });
  const donor = { ...newDonor(), firstName: "Núñez\r\nBcc: x@example.org" };
  expect((await org.give({ donor })).status).toBe(200);
  await until(() => log().includes("not accepted"), "the first try to fail");
  const smtp = smtpServer(port);
  await expect.poll(withoutBackOff("mail:%", () => smtp.received, env.DATABASE_URL)).toMatchObject([
    {
      to: [donor.email],
      subject: "Your receipt from Chapel",
      text: expect.stringContaining("Núñez"),
      from: { value: [{ name: "Chapel", address: "gifts@example.org" }] },
    },
  ]);
  expect(smtp.passwords).toEqual([["p@ss", true]]);
});

test("the password is never sent to a server without TLS", async () => {
  const port = await reservePort();
  const smtp = smtpServer(port, { allowInsecureAuth: true, disabledCommands: ["STARTTLS"] });
  const { org, log } = await site({ SMTP_URL: `${smtpUrl(port, "mailer:secret@")}&ignoreTLS=true` });
  await org.give();
  await until(() => smtp.passwords.length > 0 || log().includes("not accepted"), "a try");
  expect(smtp.passwords).toEqual([]);
  expect((await (await org.owner()).act("sendTestEmailAction")).message).toContain("password was not sent");
});

test("mail that waited for a server to be set is sent once one is", async () => {
  const { org, app, start, dir } = await site({});
  const donor = newDonor();
  await org.give({ donor });
  await until(async () => (await mailTo(dir, donor.email)).length, "the outbox's copy");
  const warning = await (await org.owner()).read("/dashboard");
  await app.stop();
  const port = await reservePort();
  const smtp = smtpServer(port);
  await start("start", { SMTP_URL: smtpUrl(port) });
  await expect.poll(() => smtp.received).toMatchObject([{ to: [donor.email] }]);
  expect(warning).toContain("Donors are not getting receipts");
});

test.each([
  [550, "5.1.0 <gifts@example.org>: Sender address rejected: User unknown in virtual mailbox table"],
  [553, "5.7.1 <gifts@example.org>: Sender address rejected: not owned by user mailer"],
])("a %i about our sender keeps the mail, raises an item, and a test email lets it go", async (...reply) => {
  const port = await reservePort();
  const smtp = smtpServer(port);
  smtp.refusal = () => reply;
  const { org, env } = await site({ SMTP_URL: smtpUrl(port), METRICS_TOKEN: stack.env.METRICS_TOKEN });
  const [owner, donor] = [await org.owner(), newDonor()];
  await org.give({ donor });
  await expect
    .poll(withoutBackOff("mail:%", () => owner.read("/dashboard/attention"), env.DATABASE_URL))
    .toContain("Email is not going out");
  const scrape = { method: "GET", headers: { Authorization: `Bearer ${stack.env.METRICS_TOKEN}` } };
  expect((await call(`http://localhost:${env.PORT}/api/metrics`, scrape)).text).toMatch(
    /^almoner_failing_jobs [1-9]/m,
  );
  expect(await owner.act("sendTestEmailAction")).toMatchObject({
    ok: false,
    message: expect.stringContaining("Sender address rejected"),
  });
  smtp.refusal = () => undefined;
  expect((await owner.act("sendTestEmailAction")).ok).toBe(true);
  await expect.poll(() => owner.read("/dashboard/attention")).toContain("Nothing needs your attention");
  expect(smtp.received.filter(({ to }) => to[0] === donor.email)).toHaveLength(1);
});

test("a refused recipient is shown with the reason, and can be sent again", async () => {
  const [port, donor] = [await reservePort(), newDonor()];
  const smtp = smtpServer(port);
  smtp.refusal = (to) =>
    to === donor.email ? [550, `5.1.1 <${to}>: Recipient address rejected: User unknown`] : undefined;
  const { org } = await site({ SMTP_URL: smtpUrl(port) });
  const owner = await org.owner();
  await org.give({ donor });
  await expect.poll(() => owner.read("/dashboard/attention")).toContain("An email address was refused");
  const page = await owner.read("/dashboard/messages?show=unsent");
  expect(page).toMatch(/The address was refused\. .{0,120}User unknown/);
  smtp.refusal = () => undefined;
  const [, id] = /\\"orgId\\":[^}]*\\"id\\":\\"([\da-f-]{36})/.exec(page);
  expect((await owner.act("sendAgainAction", { id })).ok).toBe(true);
  await expect.poll(() => smtp.received.filter(({ to }) => to[0] === donor.email)).toHaveLength(1);

  const year = today().slice(0, 4);
  await owner.act("sendStatementsAction", { year });
  await expect
    .poll(async () => (await owner.read(`/dashboard/statements?year=${year}`)).replaceAll("<!-- -->", ""))
    .toContain("1 of 1 sent.");
});

test.each([
  ["/emails", { authorization: "Bearer a-key" }, (to) => ({ to: [to], subject: "Your receipt from Chapel" })],
  ["/email", { "x-postmark-server-token": "a-key" }, (To) => ({ To, Subject: "Your receipt from Chapel" })],
])(
  "MAIL_URL that ends in %s posts in that service's format, until it is accepted",
  async (path, headers, body) => {
    const posts = [];
    const service = await serve(
      http.createServer(async (request, response) => {
        posts.push({ url: request.url, headers: request.headers, body: JSON.parse(await text(request)) });
        response
          .writeHead(posts.length === 1 ? 401 : 200)
          .end(JSON.stringify({ message: "The key a-key is wrong" }));
      }),
    );
    onTestFinished(service.close);
    const { org, log, env } = await site({ MAIL_URL: service.url.replace("//", "//a-key@") + path });
    const donor = newDonor();
    await org.give({ donor });
    await expect
      .poll(withoutBackOff("mail:%", () => posts, env.DATABASE_URL))
      .toMatchObject(Array(2).fill({ url: path, headers, body: body(donor.email) }));
    expect(log()).not.toContain("a-key");
  },
);

const HOOK_SECRET = `whsec_${btoa("a secret for mail reports")}`;
const REPORTS = {
  "/emails": (id: string, bounced: boolean, secret: string) => {
    const type = bounced ? "email.bounced" : "email.delivered";
    const body = JSON.stringify({
      type,
      data: { email_id: id, bounce: bounced ? { message: "No such mailbox." } : undefined },
    });
    const now = new Date();
    return {
      body,
      headers: {
        "svix-id": "1",
        "svix-timestamp": String(Math.floor(now.getTime() / 1000)),
        "svix-signature": new Webhook(secret).sign("1", now, body),
      },
    };
  },
  "/email": (MessageID: string, bounced: boolean, secret: string) => ({
    body: {
      MessageID,
      ...(bounced
        ? { RecordType: "Bounce", Type: "HardBounce", Description: "No such mailbox." }
        : { RecordType: "Delivery" }),
    },
    headers: { Authorization: `Basic ${btoa(`almoner:${secret}`)}` },
  }),
};

test.each(Object.entries(REPORTS))(
  "the service at %s reports a delivery or a bounce, and a late report undoes neither",
  async (path, reportOf) => {
    const keys = [];
    const service = await serve(
      http.createServer(async (request, response) => {
        if ((await text(request)).includes("Thank you for your gift"))
          keys.push(request.headers["idempotency-key"]);
        else return void response.end("{}");
        response.end(JSON.stringify({ [path === "/email" ? "MessageID" : "id"]: `copy-${keys.length}` }));
      }),
    );
    onTestFinished(service.close);
    const { org, env, run } = await site({ MAIL_URL: service.url + path, MAIL_HOOK_SECRET: HOOK_SECRET });
    const [url, owner, donor] = [`http://localhost:${env.PORT}`, await org.owner(), newDonor()];
    const headers = {
      Authorization: `Bearer ${(await run("api-key", "create", "chapel", "--json")).json().key}`,
    };
    const receipt = async () =>
      (await call(`${url}/api/v1/messages`, { method: "GET", headers })).body.data.find(
        ({ to }) => to === donor.email,
      );
    const report = async (id: string, bounced: boolean, secret = HOOK_SECRET) => [
      (await call(`${url}/api/hooks/mail`, reportOf(id, bounced, secret))).status,
      (await receipt()).status,
    ];
    await org.give({ donor });
    await expect.poll(receipt).toMatchObject({ channel: "email", status: "sent" });
    expect(await report("copy-1", true, `whsec_${btoa("a forger's own secret")}`)).toEqual([400, "sent"]);
    expect(await report("copy-1", false)).toEqual([200, "delivered"]);
    expect(await report("copy-1", true)).toEqual([200, "failed"]);
    expect(await report("copy-1", false)).toEqual([200, "failed"]);
    expect(await owner.read("/dashboard/attention")).toContain("It bounced. No such mailbox.");

    await owner.act("sendAgainAction", { id: (await receipt()).id });
    await expect.poll(receipt).toMatchObject({ status: "sent", reason: null });
    expect([await report("copy-1", true), new Set(keys).size]).toEqual([[200, "sent"], 2]);
  },
);

test("a renewal's receipt says how to cancel", async () => {
  const { org, donor } = await monthlyGift({ startDate: addDays(today(), 3) });
  await org.merchant.control("clock", { days: 5 });
  await org.reconcile();
  expect((await mail(donor.email, /receipt/)).text).toMatch(/cancel it at any time[^]*\/me/);
});

test("a yearly gift is announced once, two weeks before each charge", async () => {
  const { remindOfYearlyGifts } = await import("@/lib/giving/recurring/remind-donors");
  const { id, donor } = await monthlyGift({ frequency: "yearly" });
  const reminders = async (days: number) => {
    await db().recurringGift.update({ where: { id }, data: { nextChargeDate: addDays(today(), days) } });
    await remindOfYearlyGifts();
    await mailIsSent();
    return (await mailTo(stack.dir, donor.email)).filter(({ subject }) => /renews soon/.test(subject)).length;
  };
  expect([await reminders(20), await reminders(13), await reminders(13)]).toEqual([0, 1, 1]);
});
