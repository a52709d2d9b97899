// The shape that the customer's design asks for.
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { call, cardBody } from "../support/client";
import { APP, newOrg } from "../support/org";

test("the top level is that of a Next app, with its config in TypeScript", () => {
  const wanted = [
    "package.json",
    "next.config.ts",
    ".env.example",
    "prisma",
    "app/api/payment/syntch-tokenize/route.ts",
    "lib/syntch",
    "components",
    "tests",
    "e2e",
  ];
  expect(wanted.filter((name) => !existsSync(name))).toEqual([]);
  // Next would take either of these first.
  expect(["next.config.js", "next.config.mjs"].filter(existsSync)).toEqual([]);
  expect(JSON.parse(readFileSync("package.json", "utf8")).files).toContain("next.config.ts");
});

test("in production, Next's route files answer payments and providers' events", async () => {
  const org = await newOrg();
  const card = cardBody(org.id);
  for (const [route, body, status] of [
    ["/payment/syntch-tokenize", card, 200],
    ["/api/payment/syntch-tokenize", card, 200],
    ["/api/payment/syntch-tokenize-bank", {}, 400],
    ["/api/payment/donate", await org.request(), 200],
    [`/api/hooks/${(await org.status()).id}`, {}, 404],
  ]) {
    const reply = await call(APP + route, { body });
    // Only Next's App Router adds this.
    const isFromNext = /next-router-state-tree/i.test(reply.headers.get("vary") ?? "");
    expect({ route, status: reply.status, isFromNext }).toEqual({ route, status, isFromNext: true });
  }
});
