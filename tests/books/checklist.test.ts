import { MockAgent } from "undici";
import { expect, test } from "vitest";
import { runChecklist } from "@/lib/books/checklist/run-checklist";
import { shared } from "@/lib/platform/shared";
import { CARDS, EXPIRY_YEAR } from "../support/client";
import { cli, newOrg, stack } from "../support/org";
import { almoner, launch, until } from "../support/processes";

const statuses = (results) => results.map(({ status }) => status);
const run = async (org, options = {}) =>
  runChecklist(org.actor, { confirmed: false, onResult: () => undefined, ...options });
const STOPPED_AT_ONCE = ["failed", "not_run", "not_run", "not_run", "not_run"];

async function leftStanding(org) {
  return [
    ...(await org.merchant.approved()).filter(({ voided }) => !voided),
    ...(await org.merchant.ledger()).contracts,
  ];
}

test.each([
  ["directly", `${stack.urls.simulator}/api`],
  ["through the proxy", stack.urls.proxy],
])("passes against the simulator %s, leaves nothing, and saves a masked report", async (_, baseUrl) => {
  const org = await newOrg({ baseUrl });
  const result = await cli("checklist", org.slug, "--json");
  const report = result.json();
  expect([result.code, report.result, statuses([...report.steps, ...report.checks, report.cleanup])]).toEqual(
    [0, "passed", Array(11).fill("passed")],
  );
  expect([report.checks[0].detail, (await org.merchant.approved()).length, await leftStanding(org)]).toEqual([
    expect.stringContaining("Week, Month, Year"),
    2,
    [],
  ]);
  const saved = await (
    await org.member()
  ).get(`/dashboard/settings/checklist?orgId=${org.id}&id=${report.id}`);
  expect(saved.body).toEqual(report);
  for (const secret of [
    org.merchant.credentials.username,
    org.merchant.credentials.password,
    CARDS.visa,
    stack.env.SyntchProxySecret,
  ])
    expect(saved.text).not.toContain(secret);
});

test.each([
  [
    /merchant key is being used as the password/,
    (org) => ({ password: org.merchant.credentials.merchantKey }),
  ],
  [/Proxy secret mismatch/, () => ({ baseUrl: stack.urls.otherSecretProxy })],
  [/Wrong mode: the organization is in sandbox mode/, () => ({ baseUrl: "https://syntch.simpay.net/api" })],
])("stops at the first step with its cause: %s", async (cause, mistake) => {
  const org = await newOrg();
  await org.configure(mistake(org));
  const result = await cli("checklist", org.slug, "--json");
  expect([result.code, statuses(result.json().steps), statuses(result.json().checks)]).toEqual([
    1,
    STOPPED_AT_ONCE,
    Array(5).fill("not_run"),
  ]);
  expect(result.stderr).toMatch(cause);
});

test("with direct routing, credentials that only the other mode accepts are named as the wrong mode", async () => {
  const org = await newOrg();
  await org.configure({ baseUrl: "  " });
  const dispatcher = new MockAgent();
  dispatcher.disableNetConnect();
  dispatcher
    .get("https://syntch-sandbox.simpay.net")
    .intercept({ path: "/api/Authenticate", method: "POST" })
    .reply(401, {});
  dispatcher
    .get("https://syntch.simpay.net")
    .intercept({ path: "/api/Authenticate", method: "POST" })
    .reply(200, { BearerToken: "b" });
  for (const host of ["syntch", "syntch-sandbox"])
    shared(`http https://${host}.simpay.net`, () => dispatcher);
  expect(await run(org)).toMatchObject({
    routing: "direct",
    steps: { 0: { detail: expect.stringContaining("Wrong mode: these are production credentials") } },
  });
});

test("after a failure it still voids its gifts and leaves no contract", async () => {
  const org = await newOrg();
  await org.merchant.control("settings", { periodWords: "accept" });
  await org.merchant.fault({ call: "createContract", when: "after" });
  const report = await run(org);
  expect([statuses(report.steps), report.cleanup.status, await leftStanding(org)]).toEqual([
    ["passed", "passed", "failed", "not_run", "not_run"],
    "passed",
    [],
  ]);
});

test("a proxy that would keep renewals out of the books fails it, and what it blocks never shows as passed", async () => {
  const report = await run(await newOrg({ baseUrl: stack.urls.fieldProxy }));
  expect([report.result, statuses(report.checks)]).toEqual([
    "failed",
    ["not_run", "not_run", "passed", "failed", "failed"],
  ]);
});

test("Ctrl-C stops it after its clean-up", async () => {
  const org = await newOrg();
  await org.merchant.control("settings", { latencyMs: 300 });
  const command = await launch(stack.env, ["checklist", org.slug], `${stack.dir}/${org.slug}.log`, null);
  await until(async () => (await org.merchant.ledger()).contracts.length > 0, "the contract");
  expect([await command.stop("SIGINT"), await leftStanding(org)]).toEqual([130, []]);
  expect(await org.merchant.requests("sale")).toHaveLength(2);
});

test("in production it asks first, naming the amount, and takes the card as typed", async () => {
  const org = await newOrg({ mode: "production" });
  const refused = await cli("checklist", org.slug);
  expect([refused.code, refused.stderr, await org.merchant.requests("sale")]).toEqual([
    1,
    expect.stringContaining("$15.00 in all"),
    [],
  ]);
  await expect(run(org)).rejects.toThrow(/Confirm/);
  const report = (
    await almoner(
      stack.env,
      ["checklist", org.slug, "--json"],
      `yes\n${CARDS.visa}\n12/${EXPIRY_YEAR}\n123\n30101\n\n`,
    )
  ).json();
  expect([report.result, statuses(report.steps), await leftStanding(org)]).toEqual([
    "incomplete",
    ["passed", "passed", "passed", "not_run", "passed"],
    [],
  ]);
});
