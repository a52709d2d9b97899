import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { keyedHash } from "@/lib/platform/secrets";
import { call, CARDS, inParallel, mailTo, MONTHLY, newDonor } from "../support/client";
import { APP, dumpDatabase, mail, mailIsSent, recurring, stack } from "../support/org";
import { addNumber, textingOrg } from "../support/texting";
import { newPhone } from "../support/twilio";

const follow = async (reply: string) =>
  (await call(/http\S+$/.exec(reply)[0], { method: "GET" })).headers.get("location");

describe("a connection", () => {
  test("is in the catalogue, keeps its token sealed, and is never a payment connection", async () => {
    const org = await textingOrg();
    const { id, authToken, fromNumber, config } = org.number;
    expect((await org.api("GET", "/providers")).body.data.at(-1)).toMatchObject({
      id: "twilio",
      kind: "message",
      capabilities: ["sms", "whatsapp"],
    });
    const listed = await org.api("GET", "/connections");
    expect(listed.body.data).toMatchObject([
      { id, kind: "message", isMain: false, config: { fromNumber } },
      { kind: "payment", isMain: true },
    ]);
    expect(listed.text + (await dumpDatabase()) + readFileSync(stack.logFile, "utf8")).not.toContain(
      authToken,
    );
    const refusals = [
      await org.api("PATCH", `/connections/${id}`, { isMain: true }),
      await org.api("POST", "/connections", { provider: "twilio", config }),
      await org.api("PUT", "/routing-rules", { rules: [{ when: {}, connectionId: id }] }),
      await org.api("PATCH", `/connections/${id}`, { config: { fromNumber: "12" } }),
      await org.api("PATCH", `/connections/${id}`, { config: { baseUrl: stack.urls.dead } }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([409, 409, 400, 400, 400]);
    expect((await org.give()).status).toBe(200);
    await org.reconcile();
    expect(await org.attention()).toEqual([]);

    const change = async (changes) =>
      (await org.api("PATCH", `/connections/${id}`, { config: changes })).body;
    expect(await change({ authToken: "wrong" })).toMatchObject({
      id,
      status: "error",
      message: expect.stringContaining("auth token"),
    });
    expect(await change({ authToken })).toMatchObject({ id, status: "active" });
  });
});

describe("a text", () => {
  test("gets one short link to the gift, the same for everybody, and charges nobody", async () => {
    const org = await textingOrg();
    const { id: roof } = (await org.api("POST", "/funds", { name: "New Roof" })).body;
    const donor = await org.donor();
    await donor.subscribe();
    const reply = await org.ask("give 25.50 to roof monthly", donor.phone);
    expect(reply).toMatch(
      /^Test Chapel: Tap to give \$25\.50 monthly to New Roof\. Nothing is charged yet\..* \S+\/t\/\w{9}$/,
    );
    expect(reply).toMatch(/^[ -~]{1,160}$/);
    expect(await follow(reply)).toBe(`${APP}/give/${org.slug}?fund=${roof}&amount=25.50&frequency=monthly`);
    expect(await org.ask("$25.50/MO Roo")).toBe(reply);
    expect(await follow(await org.ask("GIVE"))).toBe(`${APP}/give/${org.slug}`);
    expect(await org.gifts()).toHaveLength(1);
    expect((await call(`${APP}/t/nothing00`, { method: "GET" })).status).toBe(404);
  });

  test("by WhatsApp is answered there", async () => {
    const [org, phone] = [await textingOrg(), newPhone()];
    expect(await follow(await org.ask("50", `whatsapp:${phone}`))).toContain("?amount=50.00");
    await expect.poll(org.texts).toMatchObject([{ channel: "whatsapp", to: phone, status: "delivered" }]);
  });

  test("that can't be given as asked says why, and any other gets a line of help, which repeats nothing", async () => {
    const org = await textingOrg();
    await org.api("POST", "/funds", { name: "Roof" });
    const tooMuch = await org.ask("give 9,000,000");
    expect([tooMuch, await follow(tooMuch)]).toEqual([
      expect.stringContaining("The largest amount is $50,000.00."),
      `${APP}/give/${org.slug}`,
    ]);
    expect(await org.ask("give 5 to the organ")).toContain("Tap to give $5. Choose the fund there.");
    expect(await org.ask("5 twice a month")).toContain("Tap to give $5. Choose how often there.");
    const help = "Test Chapel: Text GIVE, or an amount like 50, for a link to give. Reply STOP to opt out.";
    for (const text of ["HELP", "who is this?\0", "", `my card is ${CARDS.visa}`])
      expect(await org.ask(text)).toBe(help);
    expect(await org.ask(CARDS.visa)).not.toContain("4111");
    expect((await dumpDatabase()) + readFileSync(stack.logFile, "utf8")).not.toContain(CARDS.visa);
    await db().organization.update({ where: { id: org.id }, data: { givingEnabled: false } });
    expect(await org.ask("50")).toMatch(/not taking online gifts right now\. Reply STOP to opt out\.$/);
  });
});

describe("an event", () => {
  test("that is forged, or signed for another address, is refused and changes nothing", async () => {
    const { number, texts, id: orgId } = await textingOrg();
    const other = await addNumber(await textingOrg());
    for (const body of ["GIVE", "STOP"])
      for (const forgery of [
        { token: "wrong" },
        { token: other.authToken },
        { signedFor: other.hook },
        { url: number.hook.replace("localhost", "127.0.0.1") },
      ])
        expect((await number.post(number.incoming(newPhone(), body), forgery)).status).toBe(400);
    expect([
      await texts(),
      await db().textConsent.count({ where: { orgId } }),
      await db().providerEvent.count({ where: { orgId } }),
    ]).toEqual([[], 0, 0]);

    // Behind a reverse proxy, the address that we are called at is not the public one.
    const inside = await number.post(number.incoming(newPhone(), "GIVE"), {
      url: number.hook.replace("localhost", "127.0.0.1"),
      signedFor: number.hook,
    });
    expect([inside.status, inside.headers.get("content-type"), inside.text]).toEqual([
      200,
      "text/xml",
      expect.stringContaining("<Response>"),
    ]);
  });

  test("that is repeated, at once or after its record has expired, counts once", async () => {
    const [org, phone] = [await textingOrg(), newPhone()];
    const { post, incoming, sent } = org.number;
    const [give, start] = [incoming(phone, "GIVE"), incoming(phone, "START")];
    const answers = await Promise.all(Array.from({ length: 12 }, () => post(give)));
    expect(answers.map(({ status }) => status)).toEqual(Array(12).fill(200));
    await expect.poll(org.texts).toMatchObject([{ status: "delivered" }]);
    await db().providerEvent.deleteMany({ where: { orgId: org.id } });
    for (const event of [give, start, incoming(phone, "STOP")]) await post(event);
    await db().providerEvent.deleteMany({ where: { orgId: org.id } });
    for (const event of [start, incoming(phone, "GIVE")]) await post(event);
    expect([(await org.texts()).length, (await sent()).length]).toEqual([1, 1]);
  });
});

describe("STOP", () => {
  test("holds at once, on both channels and every number, until START", async () => {
    const [org, phone] = [await textingOrg(), newPhone()];
    const second = await addNumber(org);
    // Twilio itself would not act on these words.
    await org.number.text(phone, "Please stop texting me");
    for (const [number, from, body] of [
      [org.number, phone, "GIVE"],
      [org.number, `whatsapp:${phone}`, "50"],
      [second, phone, "HELP"],
    ])
      expect(await number.text(from, body)).toEqual({ status: 200 });
    await org.number.text(phone, "START");
    expect(await org.texts()).toEqual([]);
    expect(await org.ask("GIVE", phone)).toContain("Tap to give");
  });

  test("that only Twilio has heard is learned from its refusal", async () => {
    const [org, phone] = [await textingOrg(), newPhone()];
    await org.number.control("webhook", { url: stack.urls.dead });
    await org.number.text(phone, "STOP");
    await org.number.post(org.number.incoming(phone, "GIVE"));
    await expect
      .poll(() => db().textConsent.findMany({ where: { phone } }))
      .toMatchObject([{ step: "stopped" }]);
    const [failed] = await org.texts();
    expect(failed).toMatchObject({ status: "failed", reason: "They have texted STOP." });
    expect((await (await org.member()).act("sendAgainAction", { id: failed.id })).message).toContain(
      "texting START",
    );
  });

  test.each(["CANCEL", "stop"])(
    "%s leaves a recurring gift standing, and its donor is emailed so",
    async (word) => {
      const [org, phone] = [await textingOrg(), newPhone()];
      const typed = phone.replace(/^\+1(...)(...)/, "($1) $2-");
      const [donor, once, lookalike] = [
        { ...newDonor(), phone: typed },
        { ...newDonor(), phone: typed },
        { ...newDonor(), phone: typed.replace("404", "770") },
      ];
      const { recurringGiftId } = (await org.give({ ...MONTHLY, donor })).body;
      await org.give({ donor: once });
      await org.give({ ...MONTHLY, donor: lookalike });
      await org.number.text(phone, word);
      await org.number.text(phone, word);
      expect((await mail(donor.email, /Texts .* have stopped/)).text).toMatch(
        /has not been cancelled[^]*To cancel or pause it[^]*\/me\/enter\//,
      );
      await mailIsSent();
      const told = async ({ email }) =>
        (await mailTo(stack.dir, email)).filter(({ subject }) => /Texts/.test(subject)).length;
      expect([
        await told(donor),
        await told(once),
        await told(lookalike),
        (await recurring(recurringGiftId)).status,
      ]).toEqual([1, 0, 0, "active"]);
    },
  );
});

describe("replies are limited", () => {
  const flood = (org, count: number, from: (place: number) => string, body = "GIVE") =>
    inParallel(count, 15, (place) => org.number.post(org.number.incoming(from(place), body)));

  test("for each number, and sooner for a robot; STOP still works", async () => {
    const [org, keen, robot] = [await textingOrg(), newPhone(), newPhone()];
    await flood(org, 30, () => keen);
    await flood(org, 30, () => robot, "I am away, and will reply later");
    await flood(org, 3, () => "22395");
    expect([
      (await org.texts(keen)).length,
      (await org.texts(robot)).length,
      (await org.texts()).length,
    ]).toEqual([10, 5, 15]);
    await expect.poll(() => org.number.sent(robot)).toHaveLength(5);
    expect(await org.ask("50", robot)).toContain("Tap to give");
    await org.number.text(keen, "STOP");
    expect(await db().textConsent.count({ where: { phone: keen, step: "stopped" } })).toBe(1);
  });

  test("for each foreign country and each day, which is flagged, and starts afresh", async () => {
    const org = await textingOrg();
    const owner = await org.member();
    expect((await owner.act("saveTextLimitAction", { dailyTexts: "0" })).status).toBe(400);
    await owner.act("saveTextLimitAction", { dailyTexts: "50" });
    await flood(org, 30, () => newPhone("+1876"));
    expect(await org.texts()).toHaveLength(20);
    await flood(org, 45, () => newPhone());
    expect([(await org.texts()).length, (await org.attention()).map(({ kind }) => kind)]).toEqual([
      50,
      ["texts_limited", "texts_limited"],
    ]);
    await db().throttle.updateMany({
      where: { key: keyedHash("text by organization", `${org.id} `) },
      data: { expiresAt: new Date(0) },
    });
    expect(await org.ask("GIVE")).toContain("Tap to give");
  });
});
