// Gives, cancels and refunds against two app processes while everything fails, then audits the books.
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { freePort } from "@/lib/platform/free-port";
import { ADDRESS, call, cardBody, cardNumber, inParallel } from "../support/client";
import { until } from "../support/processes";
import { addOrg, startStack } from "../support/stack";
import { audit } from "./audit";

const CLIENTS = 24;
const FAULTS = [
  { when: "before", action: "hang" },
  { when: "after", action: "hang" },
  { when: "before", action: "drop" },
  { when: "after", action: "drop" },
  { when: "before", status: 502 },
  { when: "after", status: 502 },
  { when: "before", status: 429 },
];

/** The same seed gives the same gifts and the same sequence of faults. Which request meets which depends on timing. */
function generator(seed: number) {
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
  }));
}

export async function drill({ gifts: count, kills, seed, log = (line: string) => void line }) {
  const stack = await startStack({ SYNTCH_TIMEOUT_MS: "750", CHARGE_GRACE_SECONDS: "0" });
  try {
    const { id: orgId, slug, merchant } = await addOrg(stack.env, stack.urls.simulator, stack.urls.proxy);
    const { key } = (await stack.cli("api-key", "create", slug, "--json")).json();
    const ports = [await freePort(), await freePort()];
    const apps = await Promise.all(ports.map((port) => stack.startApp({ PORT: String(port) })));
    await merchant.control("seed", { seed });
    await merchant.control("settings", { latencyMs: 40 });
    for (const fault of FAULTS) await merchant.fault({ ...fault, probability: 0.012, times: 1e9 });

    const tally = { cancellations: 0, refunds: 0, repeats: 0, kills: 0, databaseRestarts: 0 };
    const [told, refundsAsked] = [new Map(), new Map()];
    let [turn, finished] = [0, 0];

    /** Repeats a request, at either process, until the answer is final. */
    async function insist(route: string, body: object, isFinal: (status: number) => boolean, headers = {}) {
      for (const deadline = Date.now() + 180_000; Date.now() < deadline; tally.repeats += 1) {
        const reply = await call(`http://127.0.0.1:${ports[turn++ % 2]}${route}`, {
          body,
          headers: { Authorization: `Bearer ${key}`, ...headers },
        }).catch(() => null);
        if (reply && isFinal(reply.status)) return reply;
        await sleep(300);
      }
      throw new Error(`${route} never gave a final answer.`);
    }

    async function perform({ cents, card, donor, frequency, twice, cancel, refunds }) {
      const { token } = (
        await insist("/api/payment/syntch-tokenize", cardBody(orgId, card), (status) => status === 200)
      ).body;
      let answer;
      // "Failed" promises that nothing was charged, so the donor tries again under a new key.
      for (let attempt = 0; !answer || answer.status === "failed"; attempt++) {
        if (answer) await sleep(300);
        const request = {
          orgId,
          token,
          donor,
          frequency,
          amount: cents / 100,
          idempotencyKey: `${cents}-${attempt}`,
          isRecurring: Boolean(frequency),
          billingAddress: ADDRESS,
        };
        const send = () =>
          insist("/api/payment/donate", request, (status) => [200, 402, 503].includes(status));
        answer = (await Promise.all(twice ? [send(), send()] : [send()]))[0].body;
      }
      told.set(cents, answer.status);
      if (answer.status !== "succeeded") return;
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
        await merchant.control(step % 2 ? "expire-tokens" : "settle");
        // The newest sale's reply is still on its way, so the process dies mid-charge.
        const sales = (await merchant.requests("sale")).length;
        await until(
          async () => finished === count || (await merchant.requests("sale")).length > sales,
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
      inParallel(count, CLIENTS, (index) => perform(intents[index]).then(() => (finished += 1))),
    ]);

    const requests = await merchant.requests();
    await merchant.clearFaults();
    await merchant.control("settings", { latencyMs: 0 });
    const reconciled = async () => {
      const result = await stack.cli("reconcile", slug, "--json");
      return result.code === 0 && result.json()[0].unfinished === 0;
    };
    await until(reconciled, "the books to settle", 120_000);
    await merchant.control("clock", { days: 35 });
    await until(reconciled, "the renewals", 300_000);

    const database = new pg.Client(stack.env.DATABASE_URL);
    await database.connect();
    const select = async (text: string) => (await database.query(text)).rows;
    const gifts = await select(
      'SELECT status, frequency, transaction_id AS "transactionId", amount_cents AS "amountCents", refunded_cents AS "refundedCents", recurring_gift_id AS "recurringGiftId", lookups FROM donations',
    );
    const recurringGifts = await select(
      'SELECT status, subscription_id AS "subscriptionId" FROM recurring_gifts',
    );
    await database.end();
    const ledger = await merchant.ledger();
    const activity = {
      gifts: count,
      recurringGifts: recurringGifts.length,
      ...tally,
      renewals: ledger.transactions.filter(({ type }) => type === "RepeatSale").length,
      gatewayFaults: requests.filter(({ status }) => ["hang", "drop", 502, 429].includes(status)).length,
      chargesLookedUp: gifts.filter(({ lookups }) => lookups > 0).length,
    };
    return { activity, faults: audit({ ledger, gifts, recurringGifts, told, refundsAsked }) };
  } finally {
    await stack.stop();
  }
}
