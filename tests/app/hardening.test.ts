import http from "node:http";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isPublicAddress } from "@/lib/platform/address-guard";
import { sendHttp } from "@/lib/platform/http";
import { seal, unseal } from "@/lib/platform/secrets";
import { orgById, orgBySlug } from "@/lib/records/orgs/find-org";
import { baseUrlProblem } from "@/lib/syntch/base-url-guard";
import { call, cardBody, MONTHLY } from "../support/client";
import { APP, newOrg } from "../support/org";
import { serve } from "../support/stack";

describe("the address rules, as pure functions", () => {
  test.each([
    "127.0.0.1",
    "0.0.0.0",
    "10.1.2.3",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.1.1",
    "100.64.0.1",
    "198.18.0.1",
    "224.0.0.1",
    "255.255.255.255",
    "::1",
    "::",
    "fe80::1",
    "fd00::1",
    "fec0::1",
    "::ffff:10.0.0.1",
    "::a00:1",
    "64:ff9b::a00:1",
    "2002:a00:1::",
    "junk",
  ])("%s is not public", (address) => expect(isPublicAddress(address)).toBe(false));

  test.each(["93.184.216.34", "2606:2800:220:1::1"])("%s is public", (address) =>
    expect(isPublicAddress(address)).toBe(true),
  );

  test.each([
    ["https://proxy.example.org", [], null],
    ["http://proxy.example.org", [], /HTTPS/],
    ...[
      "localhost",
      "a.localhost.",
      "127.1",
      "0x7f000001",
      "2130706433",
      "[::ffff:127.0.0.1]",
      "10.0.0.1",
    ].map((host) => [`https://${host}`, [], /public/]),
    ["http://127.0.0.1:9/api", ["http://127.0.0.1:9"], null],
    ["http://127.0.0.1:10", ["http://127.0.0.1:9"], /not on an origin/],
    ["https://proxy.example.org", ["http://127.0.0.1:9"], /not on an origin/],
    ["https://syntch.simpay.net/api", ["http://127.0.0.1:9"], null],
    ["https://syntch.simpay.net.example.org", ["http://127.0.0.1:9"], /not on an origin/],
  ])("Base URL %s with %j allowed: %s", (url, allowed, problem) =>
    expect(baseUrlProblem(url, allowed)).toEqual(problem && expect.stringMatching(problem)),
  );
});

test("a name that resolves to a private address is refused as the connection is made", async () => {
  const { default: dns } = await import("node:dns");
  const lookup = dns.lookup;
  let connections = 0;
  const server = await serve(
    http.createServer((_, response) => response.end()).on("connection", () => (connections += 1)),
  );
  dns.lookup = (_, options, callback) => lookup("127.0.0.1", options, callback);
  const send = (origin, trustedOrigins) =>
    sendHttp({ url: origin, method: "GET", headers: {}, timeoutMs: 2000, trustedOrigins });
  const named = server.url.replace("127.0.0.1", "looks-public.example");
  try {
    expect([await send(named.replace("http", "https"), []), connections]).toMatchObject([
      { kind: "unsent", reason: "address" },
      0,
    ]);
    expect((await send(named, [named])).status).toBe(200);
  } finally {
    dns.lookup = lookup;
    server.close();
  }
});

test("a sealed secret opens only in its own place, unchanged", () => {
  const sealed = seal("pass word", "gateway:1");
  expect([unseal(sealed, "gateway:1"), sealed === seal("pass word", "gateway:1")]).toEqual([
    "pass word",
    false,
  ]);
  expect(unseal(sealed, "gateway:2")).toBeUndefined();
  expect(unseal(sealed.replace(":test:", ":gone:"), "gateway:1")).toBeUndefined();
});

test("pages have a strict policy with a fresh nonce, and only the giving page can be framed, by listed sites", async () => {
  const org = await newOrg();
  const owner = await org.member();
  const save = (embedOrigins) =>
    owner.act("saveGivingPageAction", {
      accentColor: "#123456",
      presetCents: "5 10",
      minCents: "1",
      maxCents: "100",
      feeBasisPoints: "0",
      feeFixedCents: "0",
      embedOrigins,
    });
  const policy = async (route) => (await owner.get(route)).headers.get("content-security-policy");
  expect(await policy(`/give/${org.slug}`)).toContain("frame-ancestors 'none'");
  for (const bad of ["https://a.example; script-src *", "*", "https://a.example/path"])
    expect((await save(bad)).ok).toBe(false);
  await save("https://www.example.org/\nhttps://b.example");
  expect(await policy(`/give/${org.slug}`)).toMatch(
    /frame-ancestors https:\/\/www.example.org https:\/\/b.example$/,
  );
  for (const route of [`/give/${org.slug}/me`, "/login", "/dashboard", "/nothing-here"])
    expect(await policy(route)).toContain("frame-ancestors 'none'");

  const { text, headers } = await owner.get(`/give/${org.slug}`);
  const nonce = /script-src 'nonce-([^']+)'/.exec(headers.get("content-security-policy"))[1];
  expect(
    new Set(text.match(/<(script|style)[^>]*>/g).map((tag) => tag.includes(`nonce="${nonce}"`))),
  ).toEqual(new Set([true]));
  expect(await policy(`/give/${org.slug}`)).not.toMatch(new RegExp(`unsafe|${nonce.replaceAll("+", "\\+")}`));
  expect(headers.get("strict-transport-security")).toBeNull();
});

test("a reused rendering of the giving page has its own nonce, and is never stale", async () => {
  const org = await newOrg();
  const open = async (search = "") => {
    // Unlike `call`, `fetch` asks for gzip, as a donor's browser does.
    const response = await fetch(`${APP}/give/${org.slug}${search}`);
    const text = await response.text();
    const { headers } = response;
    const nonce = /'nonce-(\w+)'/.exec(headers.get("content-security-policy"))[1];
    return { page: text.replaceAll(nonce, "NONCE"), reused: headers.get("vary") === "Accept-Encoding" };
  };
  const first = await open();
  expect([first.reused, await open()]).toEqual([false, { page: first.page, reused: true }]);
  const preset = await open("?fbclid=first-reader&amount=77&amount=5");
  expect([preset.page.includes("Give $77.00"), preset.page.includes("first-reader")]).toEqual([true, false]);
  expect(await open("?amount=77&utm_source=a?b")).toEqual({ page: preset.page, reused: true });
  expect(await open("?utm_medium=email&gclid=%")).toEqual({ page: first.page, reused: true });
  await org.configure({ paymentMode: "production" });
  expect([first.page.includes("Sandbox mode"), (await open()).page.includes("Sandbox mode")]).toEqual([
    true,
    false,
  ]);
});

describe.each(["/api/payment/syntch-tokenize", "/login", "/api/auth/callback/credentials"])(
  "a chunked body to %s",
  (route) => {
    test("is refused once it passes the limit, before it ends", async () => {
      const request = http.request(APP + route, { method: "POST" }).on("error", () => undefined);
      request.write("x".repeat(70_000));
      expect((await new Promise((resolve) => request.on("response", resolve))).statusCode).toBe(413);
      request.destroy();
    });
  },
);

test("a chunked body within the limit is read whole", async () => {
  const body = JSON.stringify({ ...cardBody((await newOrg()).id), padding: "x".repeat(40_000) });
  const request = http.request(`${APP}/api/payment/syntch-tokenize`, { method: "POST" });
  request.write(body.slice(0, 20));
  setTimeout(() => request.end(body.slice(20)), 50);
  expect((await new Promise((resolve) => request.on("response", resolve))).resume().statusCode).toBe(200);
});

test("an organization is read alike by its id and by its slug", async () => {
  const { id, slug } = await newOrg();
  expect(await orgById(id)).toEqual(await orgBySlug(slug));
});

describe("arbitrary input", () => {
  const nasty = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom(
      "\0",
      "a\0b",
      "\ud800",
      "__proto__",
      "'; --",
      "9".repeat(40),
      "x".repeat(3000),
      "2027-02-30",
      "%",
      "\\",
      "a:*|!",
    ),
  );
  const anything = fc.oneof(nasty, fc.jsonValue({ maxDepth: 3 }));

  test("to the payment routes gets an answer in their own words, and never a 5xx", async () => {
    const org = await newOrg();
    const good = {
      ...cardBody(org.id),
      ...(await org.request(MONTHLY)),
      note: "",
      fundId: "",
      startDate: "",
      coverFees: false,
      altcha: "",
      billingCountry: "",
      expectedTotalCents: null,
    };
    const paths = Object.entries(good).flatMap(([name, value]) => [
      [name],
      ...(value && typeof value === "object" ? Object.keys(value).map((inner) => [name, inner]) : []),
    ]);
    let serial = 0;
    const mutated = fc.tuple(fc.constantFrom(...paths), anything).map(([[name, inner], value]) => ({
      ...good,
      idempotencyKey: `k${serial++}`,
      [name]: inner ? { ...good[name], [inner]: value } : value,
    }));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom("syntch-tokenize", "donate"),
        fc.oneof({ arbitrary: mutated, weight: 6 }, anything),
        async (route, body) => {
          const reply = await call(`${APP}/api/payment/${route}`, { body });
          expect([200, 400, 404]).toContain(reply.status);
          expect(reply.body.success || reply.body.error.length > 0).toBe(true);
        },
      ),
      { numRuns: 300 },
    );
  });

  test("in addresses and filters never causes a 5xx", async () => {
    const org = await newOrg();
    const owner = await org.member();
    const places = [
      "/give/*",
      "/give/*/me",
      "/give/*/logo",
      `/give/${org.slug}/pictures/*`,
      `/give/${org.slug}?details=*`,
      "/dashboard/search?q=*",
      "/dashboard/donors?show=*",
      "/dashboard/funds/*",
      `/give/${org.slug}?amount=*&fund=*&frequency=*`,
      `/give/${org.slug}/me/enter/*`,
      "/setup/*",
      "/login?notice=*",
      "/api/payment/challenge?orgId=*",
      ...[
        "gifts/*",
        "donors/*",
        "recurring/*",
        "gifts?q=*",
        "gifts?from=*&status=*",
        "gifts?cursor=*",
        "donors?q=*",
        "recurring?q=*",
        "?year=*",
        "share?amount=*",
      ].map((rest) => `/dashboard/${rest}`),
    ];
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...places), nasty, async (place, text) => {
        expect(
          (await owner.get(place.replaceAll("*", encodeURIComponent(text.toWellFormed())))).status,
        ).toBeLessThan(500);
      }),
      { numRuns: 200 },
    );
    expect((await owner.get("/give/%ff")).status).toBeLessThan(500);
  });
});
