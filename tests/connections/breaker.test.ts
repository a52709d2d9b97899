import { expect, test } from "vitest";
import { inParallel } from "../support/client";
import { runningSite } from "../support/installation";
import { newOrg, stack } from "../support/org";
import { until } from "../support/processes";

test("tokenizing that works doesn't hide charges that all fail, and one trial holds nobody up", async () => {
  const org = await newOrg();
  await org.merchant.fault({ call: "sale", times: 1000 });
  const answers = await inParallel(12, 1, () => org.give());
  expect([answers.map(({ status }) => status), (await org.merchant.requests("sale")).length]).toEqual([
    [...Array(5).fill(202), ...Array(7).fill(503)],
    5,
  ]);

  await org.merchant.clearFaults();
  await org.merchant.fault({ call: "sale", action: "hang" });
  const waiting = await org.request();
  const order = [];
  const trial = until(async () => (await org.give()).status === 202, "the trial charge").then(() =>
    order.push("trial"),
  );
  await until(
    async () => (await org.merchant.requests("sale")).length === 6,
    "the trial to reach the gateway",
  );
  order.push((await org.donate(waiting)).status);
  await trial;
  expect(order).toEqual([503, "trial"]);
});

test("a 429 that never ends is waited for a while, and then fails the gift without blaming the card", async () => {
  const { org } = await runningSite({ CHARGE_GRACE_SECONDS: "0", SYNTCH_TIMEOUT_MS: "2000" });
  await org.merchant.fault({ call: "sale", status: 429, times: 1000 });
  const { status, body } = await org.give();
  expect([status, body.error]).toEqual([503, expect.stringContaining("Your card is not the problem")]);
  expect((await org.merchant.requests("sale")).length).toBeGreaterThan(1);
});

test("the GATEWAY_ settings alone allow a Base URL and bound a call", async () => {
  const { org } = await runningSite({
    SYNTCH_ALLOWED_ORIGINS: "",
    GATEWAY_ALLOWED_ORIGINS: stack.urls.proxy,
    GATEWAY_TIMEOUT_MS: "2000",
    SYNTCH_TIMEOUT_MS: "600000",
  });
  await org.merchant.fault({ call: "sale", action: "hang" });
  expect((await org.give()).body.status).toBe("confirming");
});
