import { randomUUID } from "node:crypto";
import { onTestFinished } from "vitest";
import { db } from "@/lib/platform/db";
import { CARDS, newDonor, newMerchant } from "./client";
import { newOrg, stack } from "./org";
import { stoppableProxy } from "./stack";

/** An organization with a second merchant for its school's fund. The church's proxy can be taken down. */
export async function churchAndSchool({ fallback = true, mode = "sandbox" } = {}) {
  const proxy = stoppableProxy(stack.urls.simulator, stack.urls.spare);
  await proxy.start();
  onTestFinished(() => proxy.stop());
  const org = await newOrg({ baseUrl: proxy.url, mode });
  const school = await newMerchant(stack.urls.simulator);
  const config = { ...school.credentials, baseUrl: stack.urls.proxy, paymentMode: mode };
  const ids = {
    church: (await org.api("PATCH", `/connections/${(await org.main()).id}`, { name: "Church" })).body.id,
    school: (await org.api("POST", "/connections", { provider: "syntch", name: "School", config })).body.id,
    fund: (await db().fund.create({ data: { orgId: org.id, name: "School Fund" } })).id,
  };
  const putRules = (rules) => org.api("PUT", "/routing-rules", { rules });
  await putRules([
    { when: { fundId: ids.fund }, connectionId: ids.school },
    ...(fallback ? [{ when: {}, connectionId: ids.church, fallbackConnectionId: ids.school }] : []),
  ]);

  /** Tokenizes for the gift, as the checkout does. */
  async function request({ card = CARDS.visa, fallbackFor = undefined, ...gift } = {}) {
    const whole = {
      orgId: org.orgId,
      amount: "25.00",
      idempotencyKey: randomUUID(),
      donor: newDonor(),
      ...gift,
    };
    const { amount, fundId, isRecurring } = whole;
    return {
      ...whole,
      token: (await org.tokenize(card, { amount, fundId, isRecurring, fallbackFor })).body.token,
    };
  }
  return {
    ...{ org, school, ids, config, proxy, putRules, request },
    give: async (gift = {}) => org.donate(await request(gift)),
    statusOf: async (id: string) => (await org.api("GET", `/connections/${id}`)).body.status,
    /** How many approved sales the church's merchant has, and the school's. */
    sales: async () => [(await org.merchant.approved()).length, (await school.approved()).length],
    history: async (donationId: string) =>
      (await db().giftEvent.findMany({ where: { donationId } })).map(({ detail }) => detail).join(" "),
  };
}
