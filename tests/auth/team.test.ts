import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import {
  call,
  callAction,
  inParallel,
  linkIn,
  mailTo,
  newAddress,
  newDonor,
  signIn,
  unique,
} from "../support/client";
import { APP, dumpDatabase, mail, mailIsSent, newOrg, PASSWORD, stack } from "../support/org";

const tokenIn = (message) => linkIn(message).split("/").at(-1);
const follow = (token: string, password = PASSWORD) =>
  callAction(APP, "followLinkAction", { token, password });
const isSignedIn = async (member) => (await member.get("/dashboard")).status === 200;
const team = async () => {
  const org = await newOrg({ gateway: false });
  return { org, owner: await org.member() };
};

test("an invitation is stored hashed, survives a look and a weak password, and works once", async () => {
  const { owner } = await team();
  const email = `${unique("new")}@example.org`;
  await owner.act("inviteAction", { email, role: "finance" });
  const token = tokenIn(await mail(email, /invited/));
  expect((await dumpDatabase()).includes(token)).toBe(false);
  expect((await call(`${APP}/setup/${token}`, { method: "GET" })).text).toContain("Join Test Chapel");
  expect([
    (await follow(token, "short")).status,
    (await follow(token)).ok,
    (await follow(token)).status,
  ]).toEqual([400, true, 401]);
  expect((await signIn(APP, email.toUpperCase(), PASSWORD)).error).toBeNull();
  expect((await db().user.findUnique({ where: { email } })).passwordHash).toMatch(/^\$argon2id\$/);
});

test("an invitation that is withdrawn or has expired doesn't work", async () => {
  const { owner } = await team();
  for (const end of [
    (email) => owner.act("removeMemberAction", { email }),
    (email) => db().link.updateMany({ where: { email }, data: { expiresAt: new Date() } }),
  ]) {
    const email = `${unique("new")}@example.org`;
    await owner.act("inviteAction", { email, role: "owner" });
    const token = tokenIn(await mail(email, /invited/));
    await end(email);
    expect((await follow(token)).status).toBe(401);
  }
});

test("one person can be in two organizations, and the second invitation can't change their password", async () => {
  const [first, second] = [await team(), await team()];
  await second.owner.act("inviteAction", { email: first.owner.email, role: "viewer" });
  await follow(tokenIn(await mail(first.owner.email, /invited/)), "a different password");
  expect((await signIn(APP, first.owner.email, PASSWORD)).error).toBeNull();
  const there = { orgId: String(second.org.id), name: "Roof" };
  expect([
    (await first.owner.act("switchOrgAction", there)).ok,
    (await first.owner.act("saveFundAction", there)).status,
  ]).toEqual([true, 403]);
});

test("removing a member ends their sign-in at once, and the last owner stays", async () => {
  const { org, owner } = await team();
  const member = await org.member("finance");
  expect(await isSignedIn(member)).toBe(true);
  await owner.act("removeMemberAction", { email: member.email });
  expect([
    await isSignedIn(member),
    await db().session.count({ where: { user: { email: member.email } } }),
  ]).toEqual([false, 0]);
  for (const name of ["removeMemberAction", "changeRoleAction"])
    expect((await owner.act(name, { email: owner.email, role: "viewer" })).status).toBe(409);
});

test("changing or resetting a password ends every sign-in", async () => {
  const { org, owner } = await team();
  expect(
    (await owner.act("changePasswordAction", { currentPassword: "wrong", password: "a brand new password" }))
      .status,
  ).toBe(400);
  await owner.act("changePasswordAction", { currentPassword: PASSWORD, password: "a brand new password" });
  expect(await isSignedIn(owner)).toBe(false);

  const member = await org.member("viewer");
  const ask = (email) => callAction(APP, "askForResetAction", { email });
  expect(await ask("nobody@example.org")).toEqual(await ask(member.email));
  const token = tokenIn(await mail(member.email, /Reset/));
  await follow(token, "another new password");
  expect([
    await isSignedIn(member),
    (await follow(token)).status,
    (await signIn(APP, member.email, "another new password")).error,
  ]).toEqual([false, 401, null]);
});

test("sign-in is throttled by account and by address, even in a burst", async () => {
  const { owner } = await team();
  const guesses = await inParallel(14, 14, () => signIn(APP, owner.email, "wrong"));
  expect(guesses.filter(({ error }) => /don’t match/.test(error))).toHaveLength(10);
  expect((await signIn(APP, owner.email, PASSWORD)).error).toMatch(/too many tries/);
  const address = { "X-Forwarded-For": newAddress() };
  const spray = await inParallel(53, 4, () =>
    signIn(APP, `${unique("x")}@example.org`, "wrong", {}, address),
  );
  expect(spray.filter(({ error }) => /too many/.test(error))).toHaveLength(3);
});

test("with two-step sign-in, each code and each recovery code works once", async () => {
  const { owner } = await team();
  await owner.act("beginTwoStepAction");
  const secret = /<code>([A-Z2-7]+)<\/code>/.exec((await owner.get("/dashboard/account")).text)[1];
  const codeAt = (seconds) => new TOTP({ secret }).generate({ timestamp: Date.now() + seconds * 1000 });
  const [recovery] = (
    await owner.act("confirmTwoStepAction", { code: codeAt(0), currentPassword: PASSWORD })
  ).secret.split("\n");
  const errors = [];
  const next = codeAt(30);
  for (const code of ["", codeAt(300), next, next, recovery.toLowerCase(), recovery])
    errors.push((await signIn(APP, owner.email, PASSWORD, { code })).error);
  const wrong = expect.stringContaining("code is not right");
  expect(errors).toEqual(["code_needed", wrong, null, wrong, null, wrong]);
  expect(await dumpDatabase()).not.toMatch(new RegExp(`${secret}|${recovery.replaceAll("-", "-?")}`));
});

test("the audit log says who changed settings, refunded, cancelled and exported, with no secret", async () => {
  const org = await newOrg();
  const owner = await org.member();
  const { donationId, recurringGiftId } = (
    await org.give({ isRecurring: true, frequency: "weekly", billingAddress: { address1: "1 Main" } })
  ).body;
  await owner.act("refundAction", { id: donationId, amount: "5", formKey: "a" });
  await owner.act("cancelAction", { id: recurringGiftId });
  await owner.get(`/dashboard/gifts/export?orgId=${org.id}`);
  await owner.act("saveGatewayAction", {
    ...org.merchant.credentials,
    password: "a-new-secret",
    baseUrl: stack.urls.proxy,
    isSandbox: "on",
  });
  const entries = await db().auditEntry.findMany({
    where: { orgId: org.id, actor: owner.email },
    orderBy: { createdAt: "asc" },
  });
  expect(entries.map(({ action }) => action)).toEqual([
    "Joined the team",
    "Asked to refund a gift",
    "Refunded a gift",
    "Asked to cancel a recurring gift",
    "Exported gifts",
    "Saved the gateway settings",
  ]);
  expect(entries.at(-1).detail).toMatch(/^Changed: password\./);
  expect((await owner.get("/dashboard/settings/audit")).text).not.toContain("a-new-secret");
});

test("asking for a donor's link reveals nothing; opening it spends nothing; and it works once, for its own organization", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  const [donor, stranger] = [newDonor(), newDonor()];
  await org.give({ donor });
  const ask = ({ email }) => callAction(APP, "askForDonorLinkAction", { slug: org.slug, email });
  expect(await ask(stranger)).toEqual(await ask(donor));
  const message = await mail(donor.email, /Your link/);
  for (const method of ["HEAD", "GET"]) expect((await call(linkIn(message), { method })).status).toBe(200);
  const enter = ({ slug }) => callAction(APP, "enterAction", { slug, token: tokenIn(message) });
  expect([(await enter(other)).status, (await enter(org)).cookie, (await enter(org)).status]).toEqual([
    401,
    expect.stringMatching(/^almoner-donor=./),
    401,
  ]);

  await inParallel(8, 1, () => ask(donor));
  await mailIsSent();
  expect([
    (await mailTo(stack.dir, donor.email)).filter(({ subject }) => /Your link/.test(subject)).length,
    await mailTo(stack.dir, stranger.email),
  ]).toEqual([5, []]);
});
