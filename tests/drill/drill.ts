// Gives, cancels and refunds against two app processes and three merchants while everything fails, then audits the books.
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import {
  accountBody,
  ACCOUNTS,
  ADDRESS,
  call,
  cardBody,
  cardNumber,
  inParallel,
  newMerchant,
} from "../support/client";
import { reservePort } from "../support/ports";
import { until } from "../support/processes";
import { addOrg, startStack, stoppableProxy } from "../support/stack";
import { audit, jointLedger, roofShareOf } from "./audit";

const CLIENTS = 24;
const OUTAGE_MS = 4000;
const MEDDLING_ORDER = [
  "proxyOutages",
  "merchantChanges",
  "ruleChanges",
  "proxyOutages",
  "ruleChanges",
  "merchantChanges",
  "ruleChanges",
];
export const FAULTS = [
  { when: "before", action: "hang" },
  { when: "after", action: "hang" },
  { when: "before", action: "drop" },
  { when: "after", action: "drop" },
  { when: "before", status: 502 },
  { when: "after", status: 502 },
  { when: "before", status: 429 },
];

/** The last is returned a month after it has settled. */
const DRILLED_ACCOUNTS = [ACCOUNTS.good, ACCOUNTS.noFunds, ACCOUNTS.good, ACCOUNTS.closed, "000555555559"];
/** Each list is asked for at once. */
export const HOLD_ENDINGS = [
  [["capture", {}]],
  [["release", {}]],
  [
    ["capture", { amountCents: 700 }],
    ["release", {}],
  ],
  [
    ["capture", { amountCents: 700 }],
    ["capture", { amountCents: 200 }],
  ],
];

/** The same seed gives the same gifts and the same sequence of faults. Which request meets which depends on timing. */
export function generator(seed: number) {
  let state = seed;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function plan(count: number, seed: number) {
  const random = generator(seed);
  return Array.from({ length: count }, (_, index) => ({
    cents: 1000 + index,
    card: cardNumber(index, random() < 0.04 ? "400099" : "411111"),
    donor: {
      firstName: "Drill",
      lastName: "Donor",
      email: `donor${Math.floor((random() * count) / 3)}@example.org`,
    },
    frequency: random() < 0.3 ? ["weekly", "monthly", "yearly"][index % 3] : undefined,
    twice: random() < 0.3,
    cancel: random() < 0.4,
    // Each list is asked for at once; the last one adds up to more than the gift.
    refunds:
      random() < 0.2
        ? [[undefined], [300], [200, 201], [600 + index, 601 + index]][Math.floor(random() * 4)]
        : [],
  })).map((intent, index) => {
    const account = index % 6 === 1 && DRILLED_ACCOUNTS[Math.floor(index / 6) % DRILLED_ACCOUNTS.length];
    const endings = index % 8 === 2 && HOLD_ENDINGS[Math.floor(index / 8) % HOLD_ENDINGS.length];
    return { ...intent, account, endings, frequency: endings ? undefined : intent.frequency };
  });
}

export async function drill({ gifts: count, kills, seed, log = (line: string) => void line }) {
  const stack = await startStack({ SYNTCH_TIMEOUT_MS: "750", CHARGE_GRACE_SECONDS: "0" });
  const churchProxy = stoppableProxy(stack.urls.simulator, stack.urls.spare);
  try {
    await churchProxy.start();
    const { id: orgId, slug, merchant } = await addOrg(stack.env, stack.urls.simulator, churchProxy.url);
    const [school, successor] = [
      await newMerchant(stack.urls.simulator),
      await newMerchant(stack.urls.simulator),
    ];
    const merchants = [merchant, school, successor];
    const everywhere = (act) => Promise.all(merchants.map(act));
    const requests = async (name?: string) => (await everywhere((each) => each.requests(name))).flat();
    const { key } = (await stack.cli("api-key", "create", slug, "--manage", "--json")).json();
    const ports = [await reservePort(), await reservePort()];
    const apps = await Promise.all(ports.map((port) => stack.startApp({ PORT: String(port) })));
    const tally = {
      cancellations: 0,
      refunds: 0,
      capturesAndReleases: 0,
      repeats: 0,
      kills: 0,
      databaseRestarts: 0,
      ruleChanges: 0,
      proxyOutages: 0,
      merchantChanges: 0,
    };
    const [told, refundsAsked] = [new Map(), new Map()];
    let [turn, finished] = [0, 0];

    /** Repeats a request, at either process, until the answer is final. */
    async function insist(
      route: string,
      body: object,
      isFinal: (status: number) => boolean,
      headers = {},
      method = "POST",
    ) {
      for (const deadline = Date.now() + 180_000; Date.now() < deadline; tally.repeats += 1) {
        const reply = await call(`http://127.0.0.1:${ports[turn++ % 2]}${route}`, {
          method,
          body,
          headers: { Authorization: `Bearer ${key}`, ...headers },
        }).catch(() => null);
        if (reply && isFinal(reply.status)) return reply;
        await sleep(300);
      }
      throw new Error(`${route} never gave a final answer.`);
    }

    const manage = async (method: string, route: string, body?: object) =>
      (await insist(`/api/v1${route}`, body, (status) => status === 200, {}, method)).body;
    let church = (await manage("GET", "/connections")).data[0].id;
    const schoolConfig = {
      ...school.credentials,
      paymentMode: "sandbox",
      baseUrl: stack.urls.proxy,
      bankDebits: true,
    };
    await manage("PATCH", `/connections/${church}`, { config: { bankDebits: true } });
    const second = (await manage("POST", "/connections", { provider: "syntch", config: schoolConfig })).id;

    const [general] = (await manage("GET", "/funds")).data;
    const roof = await manage("POST", "/funds", { name: "Roof" });
    const board = await manage("POST", "/funds", { name: "For the board to accept" });
    const select = async (text: string) => {
      const database = new pg.Client(stack.env.DATABASE_URL).on("error", () => undefined);
      await database.connect();
      return (await database.query(text).finally(() => database.end())).rows;
    };
    // The checklist would prove them too, but leave its own gifts in the ledger.
    await select("UPDATE connections SET holds_proved = true");

    const MEDDLING = {
      async ruleChanges() {
        const when = [
          { recurring: true },
          { minCents: 1000 + Math.floor(count * 0.8) },
          { recurring: false },
        ][tally.ruleChanges % 3];
        const rules = [
          { when: { fundId: board.id }, connectionId: second, hold: true },
          { when, connectionId: second, fallbackConnectionId: church },
          { when: {}, connectionId: church, fallbackConnectionId: second },
        ];
        await manage("PUT", "/routing-rules", { rules });
      },
      async proxyOutages() {
        await churchProxy.stop();
        await sleep(OUTAGE_MS);
        await churchProxy.start();
      },
      async merchantChanges() {
        const next = tally.merchantChanges % 2 ? merchant : successor;
        // If the change is made and its reply is lost, the repeat is refused: it names a retired connection.
        const isAnswered = (status: number) => status === 200 || status === 409;
        await insist(`/api/v1/connections/${church}`, { config: next.credentials }, isAnswered, {}, "PATCH");
        const main = (await manage("GET", "/connections")).data.find(({ isMain }) => isMain);
        if (main.id === church) throw new Error("The church's merchant was not changed.");
        church = main.id;
        // So that the new merchant is not passed over for one unlucky check.
        await until(
          async () => (await manage("POST", `/connections/${church}/verify`)).status === "active",
          "the new merchant",
        );
      },
    };
    let meddling = MEDDLING.ruleChanges().then(() => (tally.ruleChanges += 1));
    await meddling;
    const meddleAt = new Map(
      MEDDLING_ORDER.map((name, step) => [
        Math.floor(((step + 1) * count) / (MEDDLING_ORDER.length + 2)),
        name,
      ]),
    );
    /** The client that draws such a gift first changes something, while the others go on. */
    function meddleBefore(index: number) {
      const name = meddleAt.get(index);
      return name && (meddling = meddling.then(MEDDLING[name]).then(() => (tally[name] += 1)));
    }

    await merchant.control("seed", { seed });
    await everywhere((each) => each.control("settings", { latencyMs: 40 }));
    for (const fault of FAULTS)
      await everywhere((each) => each.fault({ ...fault, probability: 0.012, times: 1e9 }));

    async function perform({ cents, card, donor, frequency, twice, cancel, refunds, account, endings }) {
      const purpose = {
        amount: cents / 100,
        isRecurring: Boolean(frequency),
        fundId: endings ? board.id : undefined,
      };
      // Each is a number of its own, as far as the limits can tell, unless it has to come back.
      const typed = account
        ? accountBody(orgId, account === ACCOUNTS.good ? `9000${cents}` : account)
        : cardBody(orgId, card);
      let [answer, token] = [undefined, undefined];
      // "Failed" and a refusal promise that nothing was charged, so the donor tries again under a new key.
      for (let attempt = 0; !answer?.status || answer.status === "failed"; attempt++) {
        if (answer) await sleep(300);
        if (!answer || answer.tokenizeAgain) {
          const body = { ...typed, ...purpose, fallbackFor: answer?.donationId };
          const route = `/api/payment/syntch-tokenize${account ? "-bank" : ""}`;
          // The few accounts that come back stand for many.
          if (account) await until(() => select("DELETE FROM throttles").then(() => true), "the database");
          token = (await insist(route, body, (status) => status === 200)).body.token;
        }
        const request = {
          ...purpose,
          orgId,
          token,
          donor,
          frequency,
          idempotencyKey: `${cents}-${attempt}`,
          billingAddress: ADDRESS,
          bankAuthorized: true,
          allocations:
            !endings && roofShareOf(cents)
              ? [
                  { fundId: general.id, amount: (cents - roofShareOf(cents)) / 100 },
                  { fundId: roof.id, amount: roofShareOf(cents) / 100 },
                ]
              : undefined,
        };
        const send = () =>
          insist("/api/payment/donate", request, (status) => [200, 402, 409, 503].includes(status));
        const replies = await Promise.all(twice ? [send(), send()] : [send()]);
        answer = (replies.find(({ status }) => status !== 409) ?? replies[0]).body;
      }
      told.set(cents, answer.status);
      if (answer.status === "held") {
        tally.capturesAndReleases += endings.length;
        const end = ([action, body], place: number) =>
          insist(
            `/api/v1/donations/${answer.donationId}/${action}`,
            body,
            (status) => status === 200 || status === 409,
            {
              "Idempotency-Key": `${cents}-${place}`,
            },
          );
        await Promise.all(endings.map(end));
      }
      if (answer.status !== "succeeded" && answer.status !== "processing") return;
      if (cancel && answer.recurringGiftId) {
        tally.cancellations += 1;
        await insist(
          `/api/v1/recurring-gifts/${answer.recurringGiftId}/cancel`,
          {},
          (status) => status === 200 || status === 202,
        );
      }
      tally.refunds += refunds.length;
      refundsAsked.set(
        cents,
        Math.min(
          cents,
          refunds.reduce((sum, amount) => sum + (amount ?? cents), 0),
        ),
      );
      const refund = (amountCents) =>
        insist(
          `/api/v1/donations/${answer.donationId}/refunds`,
          { amountCents },
          (status) => status !== 503 && status !== 202,
          { "Idempotency-Key": `${cents}-${amountCents}` },
        );
      await Promise.all(refunds.map(refund));
    }

    async function wreak() {
      for (let step = 1; step <= kills; step++) {
        await until(() => finished >= (count * step) / (kills + 1), "progress", 600_000);
        await everywhere((each) => each.control(step % 2 ? "expire-tokens" : "settle"));
        // The newest sale's reply is still on its way, so the process dies mid-charge.
        const sales = (await requests("sale")).length;
        await until(
          async () => finished === count || (await requests("sale")).length > sales,
          "a sale",
          120_000,
        );
        await apps[step % 2].stop("SIGKILL");
        tally.kills += 1;
        if (step === Math.ceil(kills / 2)) {
          // An immediate shutdown, as in a power cut. The stack starts it again, and it recovers from its log.
          process.kill(runningCluster(stack.dir).pid, "SIGQUIT");
          tally.databaseRestarts += 1;
        }
        apps[step % 2] = await until(() => stack.startApp({ PORT: String(ports[step % 2]) }), "a restart");
        log(`${finished} of ${count} gifts done; killed and restarted a process`);
      }
    }

    const intents = plan(count, seed);
    await Promise.all([
      wreak(),
      inParallel(count, CLIENTS, async (index) => {
        await meddleBefore(index);
        await perform(intents[index]);
        finished += 1;
      }),
    ]);

    const received = await requests();
    await everywhere((each) => each.clearFaults());
    await everywhere((each) => each.control("settings", { latencyMs: 0 }));
    const reconciled = async () => {
      const result = await stack.cli("reconcile", slug, "--json");
      return result.code === 0 && result.json()[0].unfinished === 0;
    };
    await until(reconciled, "the books to settle", 120_000);
    await everywhere((each) => each.control("clock", { days: 35 }));
    await until(reconciled, "the renewals", 300_000);
    await everywhere((each) => each.control("settle"));
    await until(reconciled, "the last debits", 300_000);

    const merchantKey = "(SELECT merchant_key FROM connections WHERE id = connection_id)";
    const gifts = await select(`
      SELECT status, frequency, ${merchantKey} || ' ' || transaction_id AS "transactionId", amount_cents AS "amountCents",
        refunded_cents AS "refundedCents", recurring_gift_id AS "recurringGiftId", lookups, allocations,
        EXISTS (SELECT FROM holds WHERE donation_id = id) AS "wasHeld",
        method = 'bank' AND source = 'online' AND NOT EXISTS (SELECT FROM bank_authorizations WHERE donation_id = donations.id) AS "lacksEvidence" FROM donations`);
    const recurringGifts = await select(
      `SELECT status, ${merchantKey} || ' ' || subscription_id AS "subscriptionId" FROM recurring_gifts`,
    );
    const fallbacks = await select("SELECT FROM gift_events WHERE detail LIKE '%the fallback of rule%'");
    const [books] = await select(`SELECT (SELECT sum(net_cents) FROM giving_totals)::float8 AS "totalCents",
      (SELECT sum(gross_cents) FROM deposits)::float8 AS "depositedCents",
      (SELECT count(*) FROM deposit_lines WHERE donation_id IS NULL)::int AS "unmatchedLines"`);

    const ledger = await jointLedger(merchants);
    const activity = {
      gifts: count,
      recurringGifts: recurringGifts.length,
      ...tally,
      renewals: ledger.transactions.filter(({ type }) => type === "RepeatSale").length,
      debits: ledger.transactions.filter(({ isDebit }) => isDebit).length,
      returnedEarly: ledger.transactions.filter(({ bouncedAt, settled }) => bouncedAt && !settled).length,
      returnedLate: ledger.transactions.filter(({ bouncedAt, settled }) => bouncedAt && settled).length,
      giftsAtAFallback: fallbacks.length,
      gatewayFaults: received.filter(({ status }) => ["hang", "drop", 502, 429].includes(status)).length,
      chargesLookedUp: gifts.filter(({ lookups }) => lookups > 0).length,
    };
    return { activity, faults: audit({ ledger, books, gifts, recurringGifts, told, refundsAsked }) };
  } finally {
    await stack.stop();
    await churchProxy.stop();
  }
}
