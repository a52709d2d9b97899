import http from "node:http";
import { text } from "node:stream/consumers";
import addFormats from "ajv-formats";
import Ajv from "ajv/dist/2020.js";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { withoutBackOff } from "../support/back-off";
import { call, CARDS, inParallel, MONTHLY, newMerchant } from "../support/client";
import { APP, cli, mailIsSent, newOrg, stack } from "../support/org";

test("every operation's responses fit the OpenAPI document, which needs no key", async () => {
  const { paths } = (await call(`${APP}/api/v1/openapi.json`, { method: "GET" })).body;
  const ajv = addFormats(new Ajv());
  const org = await newOrg();
  const { donationId, recurringGiftId } = (await org.give(MONTHLY)).body;
  await org.give({ card: CARDS.noFunds });
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { responses }]) => ({
      path: path.replace("/api/v1", ""),
      method: method.toUpperCase(),
      responses,
    })),
  );
  expect(operations).toHaveLength(32);
  await org.give({ amount: "5" });
  const [donor, survivor] = (await org.api("GET", "/donors")).body.data;
  const lostId = (await org.give({ amount: "7" })).body.donationId;
  await mailIsSent();
  await db().donation.delete({ where: { id: lostId } });
  await org.merchant.control("clock", { days: 2 });
  await org.reconcile();
  const ids = {
    attention: (await org.attention()).find(({ kind }) => kind === "only_at_gateway").id,
    recurring: recurringGiftId,
    donations: donationId,
    connections: (await org.main()).id,
    donors: donor.id,
  };
  const config = { ...(await newMerchant(stack.urls.simulator)).credentials, baseUrl: stack.urls.proxy };
  await db().connection.update({ where: { id: ids.connections }, data: { holdsProved: true } });
  await org.api("PUT", "/routing-rules", {
    rules: [{ when: { minCents: 9000 }, connectionId: ids.connections, hold: true }],
  });
  const give = async (amount: number) => (await org.give({ amount })).body.donationId;
  const ownIds = { capture: await give(90), release: await give(90), returns: await give(9) };
  ownIds.undo = ownIds.returns;
  const bodies = {
    "POST /donations/{id}/returns/undo": { reason: "Wrong gift" },
    "POST /donations/{id}/returns": { reason: "Not recognized" },
    "POST /connections": { provider: "syntch", config },
    "PATCH /connections/{id}": { name: "Church" },
    "POST /funds": { name: "Camp", deductible: false },
    "POST /donors/{id}/merge": { intoId: survivor.id },
    "PUT /routing-rules": { rules: [{ when: { minCents: 1 }, connectionId: ids.connections }] },
  };
  await raise({
    orgId: org.id,
    kind: "amount_differs",
    subject: "1",
    donationId,
    summary: "An item to list.",
  });

  // A cancelled gift can't be paused.
  operations.sort((a, b) => Number(a.path.endsWith("cancel")) - Number(b.path.endsWith("cancel")));
  for (const { path, method, responses } of operations) {
    const route = path.replace("{id}", ownIds[path.split("/").at(-1)] ?? ids[/\w+/.exec(path)[0]]);
    const replies = [
      await org.api(method, route, bodies[`${method} ${path}`]),
      await org.api(method, route, undefined, { Authorization: "" }),
      await org.api(method, `${path.replace("{id}", "x")}?limit=101`),
    ];
    const wrong = path.includes("{id}") ? 404 : `${method} ${path}` === "GET /routing-rules" ? 200 : 400;
    expect(replies.map(({ status }) => status)).toEqual([200, 401, wrong]);
    for (const { status, body } of replies) {
      const fits = ajv.compile((responses[status] ?? responses.default).content["application/json"].schema);
      expect([fits(body), fits.errors, fits({})], `${method} ${path}`).toEqual([true, null, false]);
    }
    expect(replies[0].body.data ?? [1]).not.toEqual([]);
  }
});

test("a list is newest first, and paging misses nothing, even among gifts of the same moment", async () => {
  const org = await newOrg();
  await inParallel(7, 7, () => org.give());
  await db().donation.updateMany({
    where: { orgId: org.id },
    data: { gaveAt: new Date(Date.now() - 60_000) },
  });
  const newest = (await org.give()).body.donationId;
  const seen = [];
  for (let cursor = ""; cursor !== null;) {
    const { body } = await org.api("GET", `/donations?limit=3&cursor=${cursor}`);
    seen.push(...body.data.map(({ id }) => id));
    cursor = body.nextCursor;
  }
  expect([seen[0], seen.length, new Set(seen).size]).toEqual([newest, 8, 8]);
  expect((await org.api("GET", "/donations?cursor=junk")).body.error.code).toBe("invalid_request");
});

test("a key from the command works until it is revoked, and a refund needs an Idempotency-Key", async () => {
  const org = await newOrg();
  const { key } = (await cli("api-key", "create", org.slug, "--json")).json();
  const list = async () =>
    (await org.api("GET", "/funds", undefined, { Authorization: `Bearer ${key}` })).status;
  expect(await list()).toBe(200);
  await (
    await org.member()
  ).act("revokeApiKeyAction", {
    id: (await db().apiKey.findFirst({ where: { orgId: org.id, name: "Command line" } })).id,
  });
  expect(await list()).toBe(401);
  expect(
    (
      await org.api(
        "POST",
        `/donations/${(await org.give()).body.donationId}/refunds`,
        {},
        { "Idempotency-Key": "" },
      )
    ).status,
  ).toBe(400);
});

describe("webhooks", () => {
  test.each(["http://hooks.example.org", "https://localhost/x", "https://10.0.0.1/x", stack.urls.simulator])(
    "%s is refused as an address",
    async (url) => {
      expect(
        (await (await (await newOrg({ gateway: false })).member()).act("addWebhookAction", { url }))
          .fieldErrors.url,
      ).toMatch(/HTTPS|public/);
    },
  );

  test("are signed, retried with the same id and body, logged, and can be resent", async () => {
    const org = await newOrg();
    const owner = await org.member();
    const origin = stack.env.WEBHOOK_ALLOWED_ORIGINS;
    const { secret } = await owner.act("addWebhookAction", { url: `${origin}/hook` });
    const received = [];
    const receiver = http
      .createServer(async (request, response) => {
        const body = await text(request);
        if (request.url === "/hook")
          received.push({
            id: request.headers["webhook-id"],
            event: new Webhook(secret).verify(body, request.headers),
          });
        response.writeHead(received.length === 1 ? 500 : 204).end();
      })
      .listen(new URL(origin).port, "127.0.0.1");

    try {
      const { donationId, recurringGiftId } = (await org.give(MONTHLY)).body;
      await org.api("POST", `/donations/${donationId}/refunds`, { amountCents: 500 });
      await org.api("POST", `/recurring-gifts/${recurringGiftId}/cancel`);
      await expect.poll(withoutBackOff("deliver-webhook:%", () => received)).toHaveLength(5);
      expect([...new Set(received.map(({ event }) => event.type))].sort()).toEqual([
        "donation.refunded",
        "donation.succeeded",
        "recurring_gift.cancelled",
        "recurring_gift.started",
      ]);
      expect(received.filter(({ id }) => id === received[0].id)).toEqual([received[0], received[0]]);
      expect(received.find(({ event }) => event.type === "donation.refunded").event.data).toEqual(
        (await org.api("GET", `/donations/${donationId}`)).body,
      );
      await expect
        .poll(async () => (await owner.get("/dashboard/settings/integrations")).text)
        .toContain("2 attempts");
      await owner.act("resendWebhookAction", { id: received[0].id });
      await expect.poll(() => received[5]).toEqual(received[0]);
    } finally {
      receiver.close().closeAllConnections();
    }
  });
});
