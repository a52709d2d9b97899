// What every adapter must do, against its own simulator. A capability's tests run when its provider declares it.
import { beforeEach, describe, expect, test } from "vitest";
import { addDays, utcDay } from "@/lib/input/days";
import type { Capability, PaymentGateway } from "@/lib/ports/gateway";
import { allPages } from "@/lib/ports/pages";
import type { GatewayConfig, GatewayProvider } from "@/lib/ports/provider";
import { ACCOUNTS, CARDS, unique } from "../support/client";

/** A fresh account at the simulator. */
export interface Account {
  /** Complete and valid. */
  config: GatewayConfig;
  connect(trouble?: "wrong secret" | "unreachable"): PaymentGateway;
  /** A saved instrument. */
  token(kind: "approved" | "declined"): Promise<string>;
  /** The next such call takes effect, and its reply never arrives. */
  loseReply(call: "charge" | "refund" | "createContract" | "debit" | "capture"): Promise<unknown>;
  /** From the simulator's own ledger: what was charged, less what went back. */
  netCents(): Promise<number>;
  settle(): Promise<unknown>;
  passDays(days: number): Promise<unknown>;
  /** With `hosted`: fills in the page at this address. */
  pay?(url: string, kind: "approved" | "declined" | "bank"): Promise<unknown>;
  /** With `debits`: a saved bank account, of those in ACCOUNTS. */
  bankToken?(number: string): Promise<string>;
  /** With `events`: those that were sent so far, each as it would be posted. */
  events?(): Promise<{ body: Buffer; headers: Headers }[]>;
  dispute?(transactionId: string, action: "open" | "won"): Promise<unknown>;
}

const CAPABILITIES = [
  "cards",
  "voids",
  "contracts",
  "reports",
  "deposits",
  "hosted",
  "events",
  "disputes",
  "notes",
  "agreements",
  "accounts",
  "debits",
  "holds",
];
const payer = {
  firstName: "Pat",
  lastName: "Example",
  email: "pat@example.org",
  phone: "",
  address: {
    address1: "1 Main St",
    address2: "",
    city: "Acworth",
    state: "GA",
    postalCode: "30101",
    countryCode: "US",
  },
};
const dayFromNow = (days: number) => addDays(utcDay(new Date()), days);
const valueOf = (outcome) => (expect(outcome.kind, outcome.message).toBe("ok"), outcome.value);

export function describeConformance(provider: GatewayProvider, openAccount: () => Promise<Account>) {
  let account: Account, gateway: PaymentGateway;
  beforeEach(async () => {
    account = await openAccount();
    gateway = account.connect();
  });

  async function charge(kind: "approved" | "declined" = "approved", through = gateway) {
    const asked = {
      token: await account.token(kind),
      amountCents: 1999,
      invoiceNumber: unique("I"),
      day: dayFromNow(0),
      payer,
    };
    return { ...asked, ...(await through.charge(asked)) };
  }
  const find = async (invoiceNumber: string) =>
    valueOf(await gateway.findCharge(invoiceNumber, dayFromNow(-1)));
  const reversal = (sale, amountCents = sale.amountCents) => ({
    transactionId: sale.transactionId,
    token: sale.token,
    invoiceNumber: unique("R"),
    amountCents,
  });
  const capability = (name: Capability, tests: () => void) =>
    provider.capabilities.includes(name) && describe(name, tests);

  describe("its description", () => {
    test("it has exactly the capabilities that it declares", () =>
      expect(CAPABILITIES.filter((name) => gateway[name])).toEqual(
        CAPABILITIES.filter((name) => provider.capabilities.includes(name)),
      ));

    test("every password field is a secret, and no summary shows one", () => {
      const passwords = provider.fields.filter(({ type }) => type === "password").map(({ name }) => name);
      expect(provider.secretFields).toEqual(expect.arrayContaining(passwords));
      for (const name of passwords)
        expect(JSON.stringify(provider.summarize(account.config))).not.toContain(account.config[name]);
    });

    test("a config needs each required field, and is stable once normalized", () => {
      const stored = provider.normalizeConfig(account.config);
      expect(provider.normalizeConfig(stored)).toEqual(stored);
      for (const { name } of provider.fields.filter(({ required }) => required))
        expect(() => provider.normalizeConfig({ ...stored, [name]: "" }), name).toThrow();
    });
  });

  describe("the core", () => {
    test("verifying tells good credentials from bad and from no answer, and moves no money", async () => {
      expect([
        await gateway.verify(),
        await account.connect("wrong secret").verify(),
        await account.connect("unreachable").verify(),
      ]).toMatchObject([{ kind: "ok" }, { cause: "credentials" }, { cause: "unreachable" }]);
      expect(await account.netCents()).toBe(0);
    });

    test("a charge takes exactly its amount, and is found by our reference alone", async () => {
      const [sale] = [await charge(), await charge()];
      expect([sale.kind, await account.netCents()]).toEqual(["approved", 2 * 1999]);
      expect(await find(sale.invoiceNumber)).toMatchObject([
        { type: "sale", approved: true, amountCents: 1999, transactionId: sale.transactionId, voided: false },
      ]);
      expect(await find(unique("I"))).toEqual([]);
    });

    test("a decline has words, and takes nothing", async () => {
      expect(await charge("declined")).toMatchObject({
        kind: "declined",
        message: expect.stringMatching(/\w/),
      });
      expect(await account.netCents()).toBe(0);
    });

    test.each(["wrong secret", "unreachable"] as const)(
      "with a %s, a charge is not sent",
      async (trouble) => {
        expect([(await charge("approved", account.connect(trouble))).kind, await account.netCents()]).toEqual(
          ["not_sent", 0],
        );
      },
    );

    test("a lost reply is unknown, is not sent again, and can be looked up", async () => {
      await account.loseReply("charge");
      const sale = await charge();
      expect([sale.kind, await account.netCents()]).toEqual(["unknown", 1999]);
      expect(await find(sale.invoiceNumber)).toMatchObject([{ approved: true }]);
    });

    test("a lookup that fails is never an empty list", async () =>
      expect((await account.connect("unreachable").findCharge("I", dayFromNow(-1))).kind).toBe("not_sent"));

    test("a refund gives back its amount, and never more than was charged", async () => {
      const sale = await charge();
      await account.settle();
      expect([
        (await gateway.refund(reversal(sale, 500))).kind,
        (await gateway.refund(reversal(sale, 1500))).kind,
      ]).toEqual(["approved", "declined"]);
      expect(await account.netCents()).toBe(1499);
    });

    test("a refund whose reply is lost is unknown, and is made once", async () => {
      const sale = await charge();
      await account.settle();
      await account.loseReply("refund");
      expect([(await gateway.refund(reversal(sale, 500))).kind, await account.netCents()]).toEqual([
        "unknown",
        1499,
      ]);
    });
  });

  capability("cards", () =>
    test("a card becomes a token that holds no number, and that can be charged", async () => {
      const expiry = { month: 12, year: new Date().getFullYear() + 2 };
      const card = valueOf(
        await gateway.cards.tokenizeCardServerSide({
          number: CARDS.visa,
          expiry,
          nameOnCard: "Pat",
          postalCode: "30101",
        }),
      );
      expect(card).toEqual({
        token: expect.not.stringContaining(CARDS.visa),
        last4: "1111",
        cardType: expect.stringMatching(/visa/i),
      });
      expect(
        (
          await gateway.charge({
            token: card.token,
            amountCents: 100,
            invoiceNumber: "I",
            day: dayFromNow(0),
            payer,
          })
        ).kind,
      ).toBe("approved");
    }),
  );

  capability("voids", () =>
    test("a void undoes a charge until it settles, and is plainly refused after", async () => {
      const [fresh, settled] = [await charge(), await charge()];
      expect((await gateway.voids.voidCharge(reversal(fresh))).kind).toBe("approved");
      await account.settle();
      expect([(await gateway.voids.voidCharge(reversal(settled))).kind, await account.netCents()]).toEqual([
        "declined",
        1999,
      ]);
      expect((await find(fresh.invoiceNumber)).find(({ type }) => type === "sale").voided).toBe(true);
    }),
  );

  capability("reports", () =>
    test("the report has sales, declines and refunds", async () => {
      const [sale] = [await charge(), await charge("declined")];
      await account.settle();
      await gateway.refund(reversal(sale, 500));
      const rows = valueOf(
        await allPages((page) => gateway.reports.listTransactions({ from: dayFromNow(-1) }, page)),
      );
      expect(
        rows.map(({ type, approved, amountCents }) => `${type} ${approved} ${amountCents}`).sort(),
      ).toEqual(["refund true 500", "sale false 1999", "sale true 1999"]);
      expect(rows.find(({ type }) => type === "refund").originalTransactionId).toBe(sale.transactionId);
    }),
  );

  capability("deposits", () =>
    test("a settlement lists the sales and refunds that add up to it", async () => {
      const list = async () => valueOf(await gateway.deposits.listSettlements(dayFromNow(-1)));
      const [sale] = [await charge(), await charge("declined")];
      await gateway.refund(reversal(sale, 500));
      expect(await list()).toEqual([]);
      await account.settle();
      const [{ reference, grossCents, netCents }, ...others] = await list();
      const rows = valueOf(await allPages((page) => gateway.deposits.listSettled(reference, page)));
      expect([
        grossCents ?? rows.reduce((sum, { feeCents }) => sum + feeCents, netCents),
        others,
        rows
          .filter(({ amountCents }) => amountCents !== 0)
          .map(({ type, amountCents }) => `${type} ${amountCents}`)
          .sort(),
      ]).toEqual([await account.netCents(), [], ["refund 500", "sale 1999"]]);
    }),
  );

  const begin = async (send, token: string) => {
    const asked = { token, amountCents: 1999, invoiceNumber: unique("I"), day: dayFromNow(0), payer };
    return { ...asked, ...(await send(asked)) };
  };
  const rowsOf = async (made) =>
    (await find(made.invoiceNumber)).filter(({ type, approved }) => approved && type !== "void");

  capability("accounts", () =>
    test("an account becomes a token that holds no number, and that can be debited", async () => {
      const typed = { routingNumber: "011000015", number: ACCOUNTS.good, type: "savings", name: "Pat" };
      const saved = valueOf(await gateway.accounts.tokenizeAccount(typed));
      expect([JSON.stringify(saved).includes(ACCOUNTS.good), saved.last4]).toEqual([false, "6789"]);
      expect((await begin(gateway.debits.debit, saved.token)).kind).toBe("approved");
    }),
  );

  capability("debits", () => {
    const debit = async (number = ACCOUNTS.good) =>
      begin(gateway.debits.debit, await account.bankToken(number));

    test("a debit is accepted, settles days later, and can then be refunded", async () => {
      const made = await debit();
      expect([made.stage, await rowsOf(made)]).toMatchObject([
        "processing",
        [{ type: "sale", isDebit: true, settled: false, transactionId: made.transactionId }],
      ]);
      await account.passDays(5);
      expect([await rowsOf(made), await account.netCents()]).toMatchObject([[{ settled: true }], 1999]);
      const refund = async (cents: number) =>
        (await gateway.refund({ ...reversal(made, cents), isDebit: true })).kind;
      if (gateway.debits.wholeRefundsOnly) expect(await refund(500)).toBe("declined");
      expect([await refund(1999), await account.netCents()]).toEqual(["approved", 0]);
    });

    test.each([
      [ACCOUNTS.noFunds, true],
      [ACCOUNTS.closed, false],
    ])("the return of a debit from %s says whether it only lacked funds", async (number, lacksFunds) => {
      const made = await debit(number);
      await account.passDays(5);
      expect([await rowsOf(made), await account.netCents()]).toMatchObject([
        [{ settled: false, voided: false, returned: { lacksFunds } }],
        0,
      ]);
    });

    test("a debit whose reply is lost is unknown, and can be looked up", async () => {
      const token = await account.bankToken(ACCOUNTS.good);
      await account.loseReply("debit");
      const made = await begin(gateway.debits.debit, token);
      expect([made.kind, await rowsOf(made)]).toMatchObject(["unknown", [{ isDebit: true }]]);
    });
  });

  capability("holds", () => {
    const authorize = async (kind = "approved") => begin(gateway.holds.authorize, await account.token(kind));
    const end = async (how: string, hold, amountCents = hold.amountCents) =>
      (await gateway.holds[how]({ ...hold, amountCents, attempt: unique("A") })).kind;

    test("a hold takes nothing until it is captured, once, for no more than was held", async () => {
      const hold = await authorize();
      expect([
        hold.stage,
        (await authorize("declined")).kind,
        await rowsOf(hold),
        await account.netCents(),
      ]).toMatchObject(["held", "declined", [{ type: "hold", voided: false }], 0]);
      const ends = [
        await end("capture", hold, 2000),
        await end("capture", hold, 1500),
        await end("capture", hold, 400),
        await end("release", hold),
      ];
      expect([ends, await account.netCents()]).toEqual([
        ["declined", "approved", "declined", "declined"],
        1500,
      ]);
      const sale = (await rowsOf(hold)).find(({ type }) => type === "sale");
      expect([sale.amountCents, sale.originalTransactionId ?? sale.transactionId]).toEqual([
        1500,
        hold.transactionId,
      ]);
    });

    test("one that was released, or has lapsed, can't be captured", async () => {
      const [released, lapsed] = [await authorize(), await authorize()];
      expect([await end("release", released), await rowsOf(released)]).toMatchObject([
        "approved",
        [{ type: "hold", voided: true }],
      ]);
      await account.passDays(8);
      expect([
        await end("capture", released),
        await end("capture", lapsed),
        await account.netCents(),
      ]).toEqual(["declined", "declined", 0]);
    });

    test("a capture whose reply is lost is unknown, and can be looked up", async () => {
      const hold = await authorize();
      await account.loseReply("capture");
      expect([await end("capture", hold), (await rowsOf(hold)).at(-1)]).toMatchObject([
        "unknown",
        { type: "sale", amountCents: 1999 },
      ]);
    });
  });

  const session = (more = {}) => ({
    id: unique("S"),
    payment: { amountCents: 1999, invoiceNumber: unique("I"), title: "A gift" },
    savesCard: false,
    email: payer.email,
    successUrl: "https://give.example.org/thanks",
    cancelUrl: "https://give.example.org/",
    expiresAt: new Date(Date.now() + 3_600_000),
    ...more,
  });
  const open = async (asked) => valueOf(await gateway.hosted.openSession(asked));
  const read = async ({ sessionId }) => valueOf(await gateway.hosted.readSession(sessionId));

  capability("hosted", () => {
    test("a page is open until it is paid, and its payment is found by our reference", async () => {
      const asked = session();
      const page = await open(asked);
      expect(await open(asked)).toEqual(page);
      await account.pay(page.url, "declined");
      expect([await read(page), await account.netCents()]).toEqual([{ status: "open" }, 0]);
      await account.pay(page.url, "approved");
      const { payment, card } = await read(page);
      expect([payment, card.token]).toMatchObject([
        { amountCents: 1999, currency: "USD", isReversed: false },
        undefined,
      ]);
      expect(await find(asked.payment.invoiceNumber)).toMatchObject([
        { approved: true, transactionId: payment.transactionId },
      ]);
      expect((await gateway.hosted.expireSession(page.sessionId)).kind).toBe("declined");
    });

    test.each(
      [
        ["debits", { byBank: true }, "bank", "processing"],
        ["holds", { holds: true }, "approved", "held"],
      ].filter(([name]) => provider.capabilities.includes(name)),
    )("a page for %s is complete before any money moves", async (_, more, kind, stage) => {
      const page = await open(session(more));
      await account.pay(page.url, kind);
      expect([await read(page), await account.netCents()]).toMatchObject([
        { status: "complete", payment: { stage, hasMoved: false } },
        0,
      ]);
    });

    test("a page that was closed, or has run out, takes nothing", async () => {
      const [closed, old] = [await open(session()), await open(session())];
      valueOf(await gateway.hosted.expireSession(closed.sessionId));
      await account.pay(closed.url, "approved");
      await account.passDays(1);
      await account.pay(old.url, "approved");
      expect([await read(closed), await read(old), await account.netCents()]).toEqual([
        { status: "expired" },
        { status: "expired" },
        0,
      ]);
    });

    test.each([
      ["with a payment", {}, 2099],
      ["alone", { payment: undefined }, 100],
    ])("a card that is saved %s can be charged later", async (_, more, total) => {
      const page = await open(session({ savesCard: true, ...more }));
      await account.pay(page.url, "approved");
      const { card } = await read(page);
      expect(card).toMatchObject({
        last4: expect.stringMatching(/^\d{4}$/),
        cardExpiry: expect.stringMatching(/^\d{4}-\d\d$/),
      });
      await gateway.charge({
        token: card.token,
        amountCents: 100,
        invoiceNumber: unique("I"),
        day: dayFromNow(0),
        payer,
      });
      expect(await account.netCents()).toBe(total);
    });
  });

  capability("events", () =>
    test("an event names what to read, and is refused if one byte differs", async () => {
      const page = await open(session());
      await account.pay(page.url, "approved");
      const { transactionId } = (await read(page)).payment;
      await gateway.refund(reversal({ transactionId }, 500));
      const sent = await account.events();
      const hints = await Promise.all(
        sent.map(({ body, headers }) => gateway.events.readEvent(body, headers)),
      );
      expect(hints.flatMap((hint) => hint.sessionId ?? hint.transactionId ?? [])).toEqual(
        expect.arrayContaining([page.sessionId, transactionId]),
      );
      expect(
        await gateway.events.readEvent(Buffer.concat([sent[0].body, Buffer.from(" ")]), sent[0].headers),
      ).toBeUndefined();
      expect(await gateway.events.readEvent(sent[0].body, new Headers())).toBeUndefined();
    }),
  );

  capability("disputes", () =>
    test("a dispute is listed by its sale and by its day, as it stands", async () => {
      const [{ transactionId }, other] = [await charge(), await charge()];
      const list = async (query) => valueOf(await gateway.disputes.listDisputes(query));
      await account.dispute(transactionId, "open");
      expect(await list({ from: dayFromNow(-1) })).toMatchObject([
        { transactionId, status: "open", amountCents: 1999 },
      ]);
      await account.dispute(transactionId, "won");
      expect([
        await list({ transactionId }),
        await list({ transactionId: other.transactionId }),
      ]).toMatchObject([[{ status: "won" }], []]);
    }),
  );

  capability("notes", () =>
    test("a note stays with its own card", async () => {
      const [one, other] = [await account.token("approved"), await account.token("approved")];
      valueOf(await gateway.notes.writeNote(one, '{"a":"b & c"}'));
      expect([
        valueOf(await gateway.notes.readNote(one)),
        valueOf(await gateway.notes.readNote(other)),
      ]).toEqual(['{"a":"b & c"}', undefined]);
    }),
  );

  capability("agreements", () =>
    test("only a finished page that saved a donor's first card is an agreement", async () => {
      const asked = session({ payment: undefined, savesCard: true, terms: "$5 every week." });
      const page = await open(asked);
      await account.pay(page.url, "approved");
      const { token } = (await read(page)).card;
      valueOf(await gateway.notes.writeNote(token, "paused"));
      for (const other of [session(), session({ payment: undefined, savesCard: true, replaces: token })])
        await account.pay((await open(other)).url, "approved");
      await open(session({ savesCard: true }));
      expect(valueOf(await gateway.agreements.listAgreements(dayFromNow(-1)))).toMatchObject([
        {
          id: asked.id,
          sessionId: page.sessionId,
          successUrl: asked.successUrl,
          email: payer.email,
          terms: asked.terms,
          note: "paused",
        },
      ]);
    }),
  );

  capability("contracts", () => {
    async function ask() {
      const customerKey = valueOf(await gateway.contracts.ensureCustomer(payer));
      const terms = {
        amountCents: 700,
        frequency: "weekly",
        startDate: dayFromNow(2),
        description: "A gift",
      } as const;
      return {
        ...terms,
        customerKey,
        reference: unique("C"),
        token: await account.token("approved"),
        email: payer.email,
      };
    }
    const list = async () => valueOf(await allPages((page) => gateway.contracts.listContracts(null, page)));

    test("a payer is one customer", async () => {
      const { customerKey } = await ask();
      expect(valueOf(await gateway.contracts.ensureCustomer(payer))).toBe(customerKey);
      expect(valueOf(await allPages(gateway.contracts.listCustomers))).toMatchObject([
        { customerKey, email: payer.email },
      ]);
    });

    test("a contract bills as asked, takes a change and a pause, and ends for good", async () => {
      const asked = await ask();
      const { contractKey } = valueOf(await gateway.contracts.createContract(asked));
      const ref = { ...asked, contractKey };
      expect(await account.netCents()).toBe(0);
      await account.passDays(4);
      valueOf(await gateway.contracts.changeContract(ref, { amountCents: 900 }));
      await account.passDays(7);
      valueOf(await gateway.contracts.changeContract(ref, { active: false }));
      await account.passDays(7);
      expect(valueOf(await gateway.contracts.getContract(ref))).toMatchObject({
        active: false,
        bills: 2,
        frequency: "weekly",
      });
      const renewals = valueOf(
        await allPages((page) =>
          gateway.reports.listTransactions({ from: dayFromNow(0), contractKey }, page),
        ),
      );
      expect(renewals.map(({ type, amountCents }) => `${type} ${amountCents}`).sort()).toEqual([
        "renewal 700",
        "renewal 900",
      ]);

      const schedule = { frequency: "monthly", startDate: dayFromNow(40) };
      valueOf(await gateway.contracts.changeContract(ref, schedule));
      expect(valueOf(await gateway.contracts.getContract(ref))).toMatchObject(schedule);

      for (let times = 0; times < 2; times++) valueOf(await gateway.contracts.cancelContract(ref));
      expect([
        valueOf(await gateway.contracts.getContract(ref)),
        await list(),
        await account.netCents(),
      ]).toEqual([null, [], 1600]);
    });

    test.each([
      ["biweekly", 30, 3],
      ["quarterly", 100, 2],
    ])("a %s contract bills as often as that", async (frequency, days, bills) => {
      const asked = { ...(await ask()), frequency };
      const { contractKey } = valueOf(await gateway.contracts.createContract(asked));
      await account.passDays(days + 1);
      expect(valueOf(await gateway.contracts.getContract({ ...asked, contractKey }))).toMatchObject({
        frequency,
        bills,
      });
    });

    test("a contract whose reply is lost is unknown, and is found by our reference", async () => {
      const asked = await ask();
      // The first may be where the adapter learns the account's ways.
      valueOf(await gateway.contracts.createContract({ ...asked, reference: unique("C") }));
      await account.loseReply("createContract");
      expect((await gateway.contracts.createContract(asked)).kind).toBe("unknown");
      expect((await list()).filter(({ reference }) => reference === asked.reference)).toHaveLength(1);
    });
  });
}
