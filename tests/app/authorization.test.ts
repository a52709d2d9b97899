// Lists every server action and route from the source. One that is in none of these tables fails the tests.
import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { addEndpoint } from "@/lib/api/webhooks/endpoints";
import { createApiKey } from "@/lib/auth/api-keys";
import { createLink } from "@/lib/auth/links";
import { saveRules } from "@/lib/connections/routing/save-rules";
import { db } from "@/lib/platform/db";
import { call, callAction, MONTHLY, newDonor } from "../support/client";
import { APP, newOrg, stack } from "../support/org";
import { addNumber } from "../support/texting";
import { until } from "../support/processes";

const PUBLIC_ACTIONS = [
  "chargeAction",
  "recurringAction",
  "askForDonorLinkAction",
  "enterAction",
  "leaveAction",
  "askForResetAction",
  "followLinkAction",
];
const DONOR_ACTIONS = [
  "changeOwnGiftAction",
  "cancelOwnGiftAction",
  "openOwnCardPageAction",
  "showDonorAction",
];
const TEXT_ACTIONS = ["askForTextsAction", "confirmNumberAction", "endTextsAction"];
const OWN_DETAILS_ACTION = "saveOwnDetailsAction";
const OWN_ACCOUNT_ACTIONS = [
  "changePasswordAction",
  "beginTwoStepAction",
  "confirmTwoStepAction",
  "endTwoStepAction",
];
/** The role that each needs, and the kind of record that its `id` names. */
const MEMBER_ACTIONS = {
  switchViewAction: ["viewer"],
  switchOrgAction: ["member"],
  startBatchAction: ["counter"],
  changeBatchAction: ["counter", "batch"],
  saveLineAction: ["counter", "batch"],
  removeLineAction: ["counter", "batch"],
  commitBatchAction: ["counter", "batch"],
  discardBatchAction: ["counter", "batch"],
  correctGiftAction: ["finance", "gift"],
  bounceCheckAction: ["finance", "gift"],
  correctDepositAction: ["finance", "deposit"],
  undoImportAction: ["finance", "import"],
  depositGiftsAction: ["finance"],
  saveAccountsAction: ["finance"],
  mergeDonorsAction: ["finance", "donor"],
  undoMergeAction: ["finance", "donor"],
  markDistinctAction: ["finance", "donor"],
  sortNameAction: ["finance", "donor"],
  answerOfferAction: ["finance", "donor"],
  joinHouseholdAction: ["finance", "donor"],
  leaveHouseholdAction: ["finance", "donor"],
  nameHouseholdAction: ["finance", "donor"],
  eraseDonorAction: ["owner", "donor"],
  setDeductibleAction: ["finance", "fund"],
  markPostedAction: ["finance"],
  saveNoticesAction: ["viewer"],
  refundAction: ["finance", "gift"],
  captureAction: ["finance", "gift"],
  releaseAction: ["finance", "gift"],
  recordReturnAction: ["finance", "gift"],
  takeBackReturnAction: ["finance", "gift"],
  resendReceiptAction: ["finance", "gift"],
  withdrawGiftAction: ["finance", "gift"],
  recordGiftAction: ["finance"],
  cancelAction: ["finance", "recurring"],
  changeAction: ["finance", "recurring"],
  openCardPageAction: ["finance", "recurring"],
  correctDonorAction: ["finance", "donor"],
  settleAction: ["finance", "item"],
  adoptAction: ["finance", "item"],
  compareNowAction: ["finance"],
  saveFundAction: ["finance", "fund"],
  saveFundPageAction: ["finance", "fund"],
  setFundStateAction: ["finance", "fund"],
  sendStatementsAction: ["finance"],
  sendTestEmailAction: ["finance"],
  sendAgainAction: ["finance", "message"],
  switchGivingAction: ["finance"],
  saveGatewayAction: ["owner", "connection"],
  testConnectionAction: ["owner", "connection"],
  setConnectionStateAction: ["owner", "connection"],
  removeConnectionAction: ["owner", "connection"],
  saveNumberAction: ["owner", "number"],
  testNumberAction: ["owner", "number"],
  setNumberStateAction: ["owner", "number"],
  removeNumberAction: ["owner", "number"],
  saveTextLimitAction: ["owner"],
  addRuleAction: ["owner"],
  moveRuleUpAction: ["owner", "rule"],
  removeRuleAction: ["owner", "rule"],
  saveGivingPageAction: ["owner"],
  saveProfileAction: ["owner"],
  inviteAction: ["owner"],
  changeRoleAction: ["owner", "member"],
  removeMemberAction: ["owner", "member"],
  createApiKeyAction: ["owner"],
  revokeApiKeyAction: ["owner", "key"],
  addWebhookAction: ["owner"],
  removeWebhookAction: ["owner", "endpoint"],
  resendWebhookAction: ["owner", "delivery"],
};
const PUBLIC_ROUTES = [
  "GET /api/auth/[...nextauth]",
  "POST /api/auth/[...nextauth]",
  "GET /api/health",
  "GET /api/status",
  "POST /api/hooks/[id]",
  "POST /api/hooks/mail",
  "GET /api/payment/challenge",
  "POST /api/payment/donate",
  "POST /api/payment/syntch-tokenize",
  "POST /api/payment/syntch-tokenize-bank",
  "GET /api/v1/openapi.json",
  "GET /give/[slug]/logo",
  "GET /give/[slug]/pictures/[id]",
];
const MEMBER_ROUTES = {
  "GET /dashboard/gifts/export": "finance",
  "GET /dashboard/gifts/[id]/receipt": "viewer",
  "GET /dashboard/donors/[id]/statements/[year]": "viewer",
  "GET /dashboard/donors/export": "finance",
  "GET /dashboard/donors/find": "member",
  "GET /dashboard/deposits/journal": "finance",
  "POST /dashboard/statements/print": "finance",
  "POST /dashboard/import/file": "finance",
  "GET /dashboard/settings/checklist": "owner",
  "POST /dashboard/settings/checklist": "owner",
  "POST /dashboard/settings/logo": "owner",
  "DELETE /dashboard/settings/logo": "owner",
  "POST /dashboard/settings/picture": "owner",
  "DELETE /dashboard/settings/picture": "owner",
  "POST /dashboard/funds/picture": "finance",
  "DELETE /dashboard/funds/picture": "finance",
};
const BELOW = {
  member: [],
  counter: ["viewer"],
  viewer: ["counter"],
  finance: ["counter", "viewer"],
  owner: ["counter", "viewer", "finance"],
};

const sources = ["app", "components", "lib"].flatMap((dir) =>
  readdirSync(dir, { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => [`${dir}/${file}`, readFileSync(`${dir}/${file}`, "utf8")]),
);
const exportsOf = (text: string) =>
  [...text.matchAll(/^export (?:async )?(?:function|const) (\w+)| as (GET|POST)\b/gm)].map(
    (match) => match[1] ?? match[2],
  );
const pathOf = (file: string) => file.replace(/^app|\/\([^)]+\)|\/\w+\.tsx?$/g, "");
const actions = sources
  .filter(([, text]) => /["']use server["']/.test(text))
  .flatMap(([, text]) => exportsOf(text));
const routes = sources
  .filter(([file]) => file.endsWith("/route.ts"))
  .flatMap(([file, text]) => exportsOf(text).map((method) => `${method} ${pathOf(file)}`));
const pages = sources
  .filter(([file]) => /^app\/dashboard.*\/page\.tsx$/.test(file))
  .map(([file]) => pathOf(file));
const apiRoutes = routes.filter((route) => route.includes(" /api/v1/") && !PUBLIC_ROUTES.includes(route));
const donorRoutes = routes.filter((route) => route.includes("/me/"));

let org, other, members, outsider, ids, donors;
const fill = (route: string) =>
  route
    .replace("[slug]", org.slug)
    .replace("[year]", "2026")
    .replace("[id]", ids[/recurring|donor|connection|fund|batch|deposit/.exec(route)?.[0] ?? "gift"]);
const request = (route: string, headers = {}, orgId = org.id) => {
  const [method, path] = fill(route).split(" ");
  return call(`${APP}${path}?orgId=${orgId}`, {
    method,
    body: method === "PUT" ? { rules: [] } : ["POST", "PATCH"].includes(method) ? {} : undefined,
    headers: { Origin: APP, "Idempotency-Key": "k", ...headers },
  });
};

beforeAll(async () => {
  [org, other] = [await newOrg(), await newOrg()];
  members = {
    viewer: await org.member("viewer"),
    finance: await org.member("finance"),
    owner: await org.member("owner"),
  };
  members.member = members.counter = await org.member("counter");
  outsider = await other.member("owner");
  await addEndpoint(org.actor, stack.env.WEBHOOK_ALLOWED_ORIGINS);
  const [own, neighbour] = [newDonor(), newDonor()];
  const { donationId, recurringGiftId } = (await org.give({ ...MONTHLY, donor: own })).body;
  await org.give({ donor: neighbour });
  await other.give({ donor: own });
  const session = async (orgId, { email }) =>
    `almoner-donor=${await createLink("donor-session", { orgId, email })}`;
  donors = {
    own: await session(org.id, own),
    neighbour: await session(org.id, neighbour),
    elsewhere: await session(other.id, own),
  };
  const first = async (model, where = {}) =>
    (await db()[model].findFirst({ where: { orgId: org.id, ...where } })).id;
  await db().attentionItem.create({
    data: { orgId: org.id, kind: "late_charge", subject: "x", summary: "x" },
  });
  const connection = await first("connection");
  const [rule] = await saveRules(org.actor, { rules: [{ when: {}, connectionId: connection }] });
  const day = "2026-01-04";
  const batch = await db().batch.create({
    data: { orgId: org.id, name: "x", day, expectedCents: 1, createdBy: "x" },
  });
  const deposit = await db().deposit.create({
    data: { orgId: org.id, mode: "production", kind: "count", name: "x", day, grossCents: 0 },
  });
  ids = {
    batch: batch.id,
    import: (
      await db().import.create({ data: { orgId: org.id, gifts: 0, totalCents: 0, createdBy: "test" } })
    ).id,
    deposit: deposit.id,
    connection,
    number: (await addNumber(org)).id,
    rule: rule.id,
    gift: donationId,
    recurring: recurringGiftId,
    donor: await first("donor", { email: own.email }),
    fund: await first("fund"),
    item: await first("attentionItem"),
    message: await until(() => first("message"), "a receipt"),
    key: await first("apiKey"),
    endpoint: await first("webhookEndpoint"),
    delivery: await first("webhookDelivery"),
  };
});

test("the tables cover every action and route", () => {
  const built = Object.values(
    JSON.parse(readFileSync(".next/server/server-reference-manifest.json", "utf8")).node,
  ).map(({ exportedName }) => exportedName);
  const covered = [
    ...PUBLIC_ACTIONS,
    ...DONOR_ACTIONS,
    ...TEXT_ACTIONS,
    OWN_DETAILS_ACTION,
    ...OWN_ACCOUNT_ACTIONS,
    ...Object.keys(MEMBER_ACTIONS),
  ].sort();
  expect([actions.sort(), built.sort()]).toEqual([covered, covered]);
  expect(routes.sort()).toEqual(
    [
      ...PUBLIC_ROUTES,
      ...Object.keys(MEMBER_ROUTES),
      ...apiRoutes,
      ...donorRoutes,
      "GET /api/metrics",
    ].sort(),
  );
});

describe("server actions", () => {
  test.each(Object.entries(MEMBER_ACTIONS))(
    "%s refuses a stranger, an outsider and too low a role",
    async (name, [role, kind]) => {
      const input = {
        orgId: String(org.id),
        id: ids[kind],
        email: members.viewer.email,
        role: "owner",
        amount: "1",
        kind: "pause",
        note: "x",
        name: "x",
        firstName: "x",
        state: "default",
      };
      expect((await callAction(APP, name, input)).status).toBe(401);
      for (const caller of [outsider, ...BELOW[role].map((lower) => members[lower])])
        expect((await caller.act(name, input)).status).toBe(403);
      // In their own organization, the outsider still can't reach this one's records.
      if (kind) expect((await outsider.act(name, { ...input, orgId: String(other.id) })).status).toBe(404);
      expect([401, 403, 503]).not.toContain((await members[role].act(name, { to: "on" })).status);
    },
  );

  test.each(OWN_ACCOUNT_ACTIONS)("%s refuses a stranger", async (name) =>
    expect((await callAction(APP, name, {})).status).toBe(401),
  );

  test.each(DONOR_ACTIONS)("%s refuses all but the gift's own donor", async (name) => {
    const statuses = await Promise.all(
      ["", members.owner.cookie, donors.elsewhere, donors.neighbour].map((cookie) =>
        callAction(APP, name, { slug: org.slug, id: ids.recurring, kind: "pause" }, cookie),
      ),
    );
    expect(statuses.map(({ status }) => status)).toEqual([401, 401, 401, 404]);
  });

  test.each(TEXT_ACTIONS)("%s refuses all but that donor", async (name) => {
    const statuses = await Promise.all(
      ["", members.owner.cookie, donors.elsewhere, donors.neighbour].map((cookie) =>
        callAction(APP, name, { slug: org.slug, donorId: ids.donor }, cookie),
      ),
    );
    expect(statuses.map(({ status }) => status)).toEqual([401, 401, 401, 404]);
  });

  test("a donor changes their own details alone, and never their email address", async () => {
    const before = await db().donor.findUnique({ where: { id: ids.donor } });
    const input = { slug: org.slug, id: ids.donor, firstName: "Neighbour", email: "taken@example.org" };
    const results = [];
    for (const cookie of ["", members.owner.cookie, donors.elsewhere, donors.neighbour])
      results.push((await callAction(APP, OWN_DETAILS_ACTION, input, cookie)).status);
    expect(results).toEqual([401, 401, 401, undefined]);
    expect(await db().donor.findUnique({ where: { id: ids.donor } })).toEqual(before);
    const changed = await db().donor.findFirst({ where: { orgId: org.id, firstName: "Neighbour" } });
    expect(changed.email).toMatch(/^donor-/);
  });
});

describe("routes", () => {
  test.each(Object.entries(MEMBER_ROUTES))(
    "%s refuses a stranger, an outsider, too low a role and another site",
    async (route, role) => {
      expect((await request(route)).status).toBe(401);
      for (const { cookie } of [outsider, ...BELOW[role].map((lower) => members[lower])])
        expect((await request(route, { Cookie: cookie })).status).toBe(403);
      if (route.includes("[id]"))
        expect((await request(route, { Cookie: outsider.cookie }, other.id)).status).toBe(404);
      if (!route.startsWith("GET"))
        expect(
          (await request(route, { Cookie: members.owner.cookie, Origin: "http://elsewhere.example" })).status,
        ).toBe(403);
      expect([401, 403, 503]).not.toContain((await request(route, { Cookie: members[role].cookie })).status);
    },
  );

  test.each(apiRoutes)(
    "%s refuses no key, another organization's key, and a read-only key's writes",
    async (route) => {
      const withKey = (key) => request(route, { Authorization: `Bearer ${key}` });
      expect([
        (await request(route, { Cookie: members.owner.cookie })).status,
        (await withKey("alm_wrong")).status,
      ]).toEqual([401, 401]);
      const foreign = await withKey(other.key);
      expect(foreign.status).toBe(
        route.includes("[id]") ? 404 : /^POST .*\/(connections|funds)$/.test(route) ? 400 : 200,
      );
      for (const id of Object.values(ids)) expect(foreign.text).not.toContain(id);
      expect(
        (await withKey(await createApiKey(org.actor, { name: "r", readOnly: true, canManage: true }))).status,
      ).toBe(route.startsWith("GET") ? 200 : 403);
    },
  );

  test.each(donorRoutes)("%s is for the donor alone", async (route) => {
    const statuses = await Promise.all(
      ["", donors.elsewhere, donors.own].map(async (Cookie) => (await request(route, { Cookie })).status),
    );
    expect(statuses).toEqual([401, 401, 200]);
    if (route.includes("[id]")) expect((await request(route, { Cookie: donors.neighbour })).status).toBe(404);
  });

  test("metrics need their token", async () => {
    expect((await request("GET /api/metrics", { Authorization: `Bearer ${org.key}` })).status).toBe(401);
    expect(
      (await request("GET /api/metrics", { Authorization: `Bearer ${stack.env.METRICS_TOKEN}` })).text,
    ).toMatch(
      /almoner_gateway_call_seconds_count\{operation="charge",outcome="approved"\} \d[^]*almoner_unknown_gifts \d/,
    );
  });

  test.each(pages)("the page %s shows nothing to a stranger, an outsider or too low a role", async (page) => {
    const role = page.includes("/settings")
      ? "owner"
      : /import|new|messages|\/review/.test(page)
        ? "finance"
        : page.includes("batches")
          ? "counter"
          : page.includes("account")
            ? "member"
            : "viewer";
    expect((await request(`GET ${page}`)).headers.get("location")).toBe("/login");
    const foreign = await request(`GET ${page}`, { Cookie: `${outsider.cookie}; almoner-org=${org.id}` });
    expect([foreign.status, foreign.text.includes(org.slug)]).toEqual([
      page.includes("[id]") ? 404 : 200,
      false,
    ]);
    for (const lower of BELOW[role])
      expect((await members[lower].get(fill(page))).headers.get("location")).toBe(
        lower === "counter" ? "/dashboard/batches" : `/dashboard?needs=${role}`,
      );
    const shown = await members[role].get(fill(page));
    expect([shown.status, shown.headers.get("cache-control")]).toEqual([
      200,
      expect.stringContaining("no-store"),
    ]);
  });
});
