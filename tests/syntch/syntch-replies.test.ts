import http from "node:http";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { setEnv } from "@/lib/platform/env";
import { allPages } from "@/lib/ports/pages";
import { readContract } from "@/lib/syntch/contracts";
import { createSyntchGateway } from "@/lib/syntch/gateway";
import { readPage } from "@/lib/syntch/read-page";
import { readSale } from "@/lib/syntch/read-sale";
import { readTransaction } from "@/lib/syntch/reports";
import { dayOf, instantOf } from "@/lib/syntch/wire";
import { stack } from "../support/org";
import { serve } from "../support/stack";

describe("reading a sale's reply, over real HTTP", () => {
  let server, answer, sales, connections;
  const charge = (baseUrl = server.url) => {
    sales = 0;
    const payer = { firstName: "A", lastName: "B", email: "a@example.org", phone: "", address: null };
    return createSyntchGateway({
      orgId: 1,
      referencePrefix: "A",
      config: { baseUrl, username: "u", password: "p" },
    }).charge({ token: "t", amountCents: 100, invoiceNumber: "1", day: "2026-01-01", payer });
  };
  const replying = (status, body) => {
    answer = (response) =>
      response
        .writeHead(status, { Location: "/v2/transactions/bcp" })
        .end(typeof body === "string" ? body : JSON.stringify(body));
    return charge();
  };

  beforeAll(async () => {
    const syntch = http.createServer((request, response) => {
      if (request.url === "/Authenticate") return response.end('{"BearerToken":"b"}');
      sales += 1;
      request.resume().on("end", () => answer(response));
    });
    server = await serve(syntch.on("connection", () => (connections += 1)));
    setEnv({ SYNTCH_ALLOWED_ORIGINS: `${server.url},${stack.urls.dead}`, SYNTCH_TIMEOUT_MS: "1000" });
  });
  afterAll(() => server.close());

  test.each([
    { approved: true },
    { success: true },
    { status: "approved" },
    { responseCode: "00" },
    { ResultCode: 0 },
    { resultcode: "0" },
    { ResultText: "APPROVED" },
    { ResultCode: 0, ResponseStatus: {} },
  ])("a 201 with %j is approved, and no transaction id is made up", async (body) =>
    expect(await replying(201, body)).toMatchObject({ kind: "approved", transactionId: undefined }),
  );

  test.each([
    { approved: false },
    { ResultCode: 12 },
    { responseCode: "05" },
    { status: "Declined" },
    { ResultText: "Not approved" },
    { ResponseStatus: { ErrorCode: "X" } },
  ])("a 201 with %j is a decline, even beside success: true", async (body) =>
    expect((await replying(201, { success: true, TransactionId: 7, ...body })).kind).toBe("declined"),
  );

  test("a decline carries the processor's message", async () => {
    expect(
      await replying(201, {
        TransactionId: 7,
        ResultCode: 50,
        ResultText: "Declined",
        ResponseMessage: "Insufficient funds",
      }),
    ).toEqual({ kind: "declined", message: "Insufficient funds", transactionId: "7" });
  });

  test.each([
    [201, {}],
    [200, { ResultCode: null, TransactionId: 0 }],
    [201, { CardDetails: { AuthorizationCode: "A1" } }],
    [400, ""],
    [422, { approved: true }],
  ])("a %i with %j is declined, with the fallback message", async (status, body) =>
    expect(await replying(status, body)).toMatchObject({
      kind: "declined",
      message: `Syntch declined (HTTP ${status})`,
    }),
  );

  test("a 4xx is declined with Syntch's message", async () => {
    expect(
      await replying(400, { ResponseStatus: { ErrorCode: "E", Message: "Token was not found" } }),
    ).toMatchObject({ kind: "declined", message: "Token was not found" });
  });

  test.each([
    [201, { TransactionId: 7 }],
    [201, ""],
    [201, '{"ResultCode":0,"Tr'],
    [200, "<html>Approved</html>"],
    [408, {}],
    [500, { approved: true }],
    [502, { error: "x" }],
    [307, ""],
  ])("a %i with %j is unknown, and is sent once", async (status, body) =>
    expect([(await replying(status, body)).kind, sales]).toEqual(["unknown", 1]),
  );

  test.each([
    [401, 2],
    [403, 2],
    [404, 1],
    [405, 1],
  ])("a %i is not charged, and is not the card's fault", async (status, sent) => {
    expect([(await replying(status, {})).kind, sales]).toEqual(["not_sent", sent]);
  });

  test("a connection that never opened is not charged", async () =>
    expect(await charge(stack.urls.dead)).toMatchObject({ kind: "not_sent", cause: "unreachable" }));

  test.each([
    ["timeout", () => undefined],
    ["timeout", (response) => response.write("{")],
    ["dropped", (response) => response.destroy()],
    ["unreadable", (response) => response.end(`{"ResultCode":0,"x":"${"x".repeat(6e6)}"}`)],
  ])("%s after the request was written is unknown", async (cause, behaviour) => {
    answer = behaviour;
    expect([await charge(), sales]).toMatchObject([{ kind: "unknown", cause }, 1]);
  });

  test("connections are reused", async () => {
    connections = 0;
    for (let count = 0; count < 20; count++) await replying(201, { ResultCode: 0 });
    expect(connections).toBeLessThanOrEqual(2);
  });
});

describe("arbitrary replies", () => {
  const names = fc.constantFrom(
    ..."approved Success status responseCode ResultCode ResultText TransactionId ResponseStatus ErrorCode Message PnRef CardDetail TotalAmount TransactionTimestamp TransactionType ContractKey BillAmount NextBillDate Transactions Pagination TotalRecordCount constructor".split(
      " ",
    ),
  );
  const leaf = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.string({ unit: "binary" }),
    fc.constantFrom(
      true,
      false,
      0,
      "0",
      "00",
      "approved",
      "Not approved",
      "",
      "\0",
      "/Date(99999999999999)/",
      "__proto__",
    ),
  );
  const body = fc.oneof(
    leaf,
    fc.dictionary(names, fc.oneof(leaf, fc.dictionary(names, leaf), fc.array(fc.dictionary(names, leaf)))),
  );
  const reply = fc.record({
    kind: fc.constant("reply"),
    status: fc.oneof(fc.constant(201), fc.integer({ min: 200, max: 599 })),
    body,
  });

  test("nothing is approved without a sign of approval", () => {
    const signs =
      /"(approved|success)":"?true|"(resultcode|responsecode)":"?0+["},]|"(status|resulttext)":"approved"/i;
    fc.assert(
      fc.property(
        reply,
        (each) =>
          readSale(each).kind !== "approved" || (each.status < 300 && signs.test(JSON.stringify(each.body))),
      ),
      { numRuns: 3000 },
    );
  });

  test("no reader throws, or gives text that can't be stored", () => {
    fc.assert(
      fc.property(
        reply,
        (each) =>
          !/(?<!\\)\\u(0000|d[89a-f])/.test(
            JSON.stringify([
              readSale(each),
              readContract(each.body),
              readTransaction(each.body),
              readPage(each, 1, "Transactions", readTransaction),
            ]),
          ),
      ),
      { numRuns: 2000 },
    );
  });
});

describe("lists and dates", () => {
  const page = (body, number = 1) =>
    readPage({ kind: "reply", status: 200, body }, number, "Contracts", readContract);
  test.each([
    [[{ ContractKey: 1 }], 1],
    [{ ContractKey: 1 }, 1],
    [{ contracts: [{ contractkey: 1 }] }, 1],
    [{ Pagination: { TotalRecordCount: 0 } }, 0],
    [{}, 0],
  ])("%j has %i contracts", (body, count) => {
    expect(page(body).value.items).toHaveLength(count);
  });
  test.each([
    undefined,
    { Results: [{ ContractKey: 1 }] },
    { Pagination: { TotalRecordCount: 3 } },
    [{ NoKey: 1 }],
  ])("%j is not taken for an empty list", (body) => expect(page(body).kind).toBe("unknown"));
  test("{} in place of a page that was promised doesn't end the list", async () => {
    const first = { Contracts: [{ ContractKey: 1 }], Pagination: { PageSize: 1, TotalRecordCount: 2 } };
    expect((await allPages(async (number) => page(number === 1 ? first : {}, number))).kind).toBe("unknown");
  });
  test("a page other than the one asked for means that the query string was dropped", () =>
    expect(page({ Pagination: { CurrentPageNumber: 1 } }, 2).cause).toBe("blocked"));
  test.each(["2023-11-14T22:13:20", "2023-11-14T17:13:20-05:00", "/Date(1700000000000-0500)/"])(
    "%s is one instant",
    (text) => expect(instantOf(text).getTime()).toBe(1_700_000_000_000),
  );
  test.each(["2023-11-14T00:00:00", "2023/11/14", "2023-11-14T23:00:00-08:00", "/Date(1700017200000-0500)/"])(
    "%s is the 14th",
    (text) => expect(dayOf(text)).toBe("2023-11-14"),
  );
});
