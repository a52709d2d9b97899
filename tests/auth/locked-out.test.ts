import { expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { callAction, inParallel, linkIn, signIn, unique } from "../support/client";
import { APP, cli, mail, newOrg, PASSWORD } from "../support/org";

const guessTooOften = (email) => inParallel(11, 1, () => signIn(APP, email, "a wrong password"));
const errorAt = async (email, password = PASSWORD) => (await signIn(APP, email, password)).error;
const follow = (url, password) =>
  callAction(APP, "followLinkAction", { token: url.split("/").at(-1), password });

test("the operator can invite an owner whose link was lost, and the lost link stops working", async () => {
  const [org, email] = [await newOrg({ gateway: false }), `${unique("owner")}@example.org`];
  const invite = (...more) => cli("org", "invite", org.slug, "--email", email, "--json", ...more);
  const [lost, found] = [(await invite("--role", "viewer")).json(), (await invite()).json()];
  expect([
    (await follow(lost.setupUrl, PASSWORD)).ok,
    (await follow(found.setupUrl, PASSWORD)).ok,
    await errorAt(email),
  ]).toEqual([false, true, null]);
  expect(await db().membership.findMany({ where: { orgId: org.id } })).toMatchObject([{ role: "owner" }]);
  expect(await invite()).toMatchObject({ code: 1, stderr: expect.stringContaining("already on the team") });
});

test("the operator can reset a lost second step, which lifts the throttle, ends sign-ins and is audited", async () => {
  const org = await newOrg({ gateway: false });
  const { email, act, get } = await org.member();
  await act("beginTwoStepAction");
  await db().user.update({ where: { email }, data: { totpEnabled: true } });
  await guessTooOften(email);
  const reset = await cli("user", "reset-two-step", email.toUpperCase(), "--json");
  expect([reset.code, reset.json()]).toEqual([0, { email }]);
  expect([await errorAt(email), (await get("/dashboard")).status]).toEqual([null, 307]);
  expect(await db().auditEntry.findMany({ where: { orgId: org.id, actor: "the operator" } })).toMatchObject([
    { action: "Reset two-step sign-in", detail: email },
  ]);
  expect((await cli("user", "reset-two-step", "nobody@example.org")).stderr).toMatch(/no such user/);
});

test("a password reset lifts the throttle", async () => {
  const { email } = await (await newOrg({ gateway: false })).member();
  await guessTooOften(email);
  expect(await errorAt(email)).toMatch(/too many/);
  await callAction(APP, "askForResetAction", { email });
  await follow(linkIn(await mail(email, /Reset/)), "another long password");
  expect(await errorAt(email, "another long password")).toBeNull();
});
