// The afternoon drill for Stripe's page and Almoner's own schedule, with a Syntch merchant whose renewals are ours too.
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { ACCOUNTS, ADDRESS, call, cardBody, cardNumber, inParallel, newMerchant } from "../support/client";
import { reservePort } from "../support/ports";
import { until } from "../support/processes";
import { addOrg, startStack } from "../support/stack";
import { newStripeAccount, payOnPage, STRIPE_CARDS } from "../support/stripe";
import { FAULTS, generator, HOLD_ENDINGS } from "./drill";
import { auditHosted } from "./hosted-audit";

const CLIENTS = 12;
const EVENTS = ["twice", "drop", "hold", "deliver"];

/** Every gift has an amount of its own, by which its charges are known. The largest fifth go to Syntch. */
function plan(count: number, seed: number) {
  const random = generator(seed * 7919);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  return Array.from({ length: count }, (_, index) => ({
    cents: 1000 + index,
    atSyntch: index >= count * 0.8,
    donor: { firstName: "Drill", lastName: "Donor", email: `donor${index >> 1}@example.org` },
    frequency: pick(undefined, "weekly", "biweekly"),
    twice: random() < 0.3,
    visit: pick("returns", "returns", "closes the tab", "closes the tab", "is declined first", "leaves"),
    later: pick(
      undefined,
      undefined,
      undefined,
      "refund here",
      "refund there",
      "dispute",
      "cancel",
      "cancel after the backup",
    ),
  }))
    .map((intent, index) => {
      const account =
        !intent.atSyntch && index % 6 === 1 && (index % 18 === 1 ? ACCOUNTS.closed : ACCOUNTS.good);
      const endings =
        !intent.atSyntch && index % 8 === 2 && HOLD_ENDINGS[Math.floor(index / 8) % HOLD_ENDINGS.length];
      const plain = { visit: "returns", later: undefined };
      return {
        ...intent,
        account,
        endings,
        ...(account && { later: undefined }),
        ...(endings && { ...plain, frequency: undefined }),
      };
    })
    .sort((a, b) => ((a.cents * 7) % 10) - ((b.cents * 7) % 10));
}

export async function drillHosted({ gifts: count, kills, seed, log = (line: string) => void line }) {
  const stack = await startStack({ GATEWAY_TIMEOUT_MS: "750", CHARGE_GRACE_SECONDS: "0" });
  const database = new pg.Client(stack.env.DATABASE_URL);
  try {
    await database.connect();
    const select = async (text: string) => (await database.query(text)).rows;
    const { id: orgId, slug } = await addOrg(stack.env, stack.urls.simulator);
    const [stripe, merchant] = [
      await newStripeAccount(stack.urls.stripe, "live"),
      await newMerchant(stack.urls.simulator),
    ];
    const { key } = (await stack.cli("api-key", "create", slug, "--manage", "--json")).json();
    const ports = [Number(stack.env.PORT), await reservePort()];
    const start = (at: number) => until(() => stack.startApp({ PORT: String(ports[at]) }), "a start");
    const apps = await Promise.all([0, 1].map(start));
    const tally = { kills: 0, repeats: 0, restores: 0 };
    let [turn, finished] = [0, 0];

    /** Repeats a request, at either process, until the answer is final. */
    async function insist(route: string, body: object, finals: number[], headers = {}, method = "POST") {
      for (const deadline = Date.now() + 180_000; Date.now() < deadline; tally.repeats += 1) {
        const options = { method, body, headers: { Authorization: `Bearer ${key}`, ...headers } };
        const reply = await call(`http://127.0.0.1:${ports[turn++ % 2]}/api${route}`, options).catch(
          () => null,
        );
        if (finals.includes(reply?.status)) return reply.body;
        await sleep(300);
      }
      throw new Error(`${route} never gave a final answer.`);
    }
    async function kill() {
      const at = tally.kills++ % 2;
      await apps[at].stop("SIGKILL");
      apps[at] = await start(at);
    }
    const everywhere = (act) => Promise.all([stripe, merchant].map(act));
    const misbehave = () =>
      everywhere(async (each) => {
        await each.control("settings", { latencyMs: 40 });
        for (const fault of [...FAULTS, { when: "after", status: 500 }])
          await each.fault({ ...fault, probability: 0.012, times: 1e9 });
      });
    async function settle() {
      await everywhere((each) => each.clearFaults());
      await stripe.control("deliver", { reversed: true });
      const isSettled = async () => {
        const { code, json } = await stack.cli("reconcile", slug, "--json");
        return code === 0 && json()[0].unfinished === 0;
      };
      await until(isSettled, "the books to settle", 300_000);
    }

    const connect = async (provider, config) =>
      (await insist("/v1/connections", { provider, config }, [200])).id;
    const connectionId = await connect("stripe", { ...stripe.config, bankDebits: true });
    const hook = `http://127.0.0.1:${ports[0]}/api/hooks/${connectionId}`;
    const board = (await insist("/v1/funds", { name: "For the board to accept" }, [200])).id;
    const syntch = await connect("syntch", {
      ...merchant.credentials,
      paymentMode: "production",
      baseUrl: stack.urls.proxy,
      renewals: "almoner",
    });
    await insist(
      "/v1/routing-rules",
      {
        rules: [
          { when: { minCents: 1000 + Math.ceil(count * 0.8) }, connectionId: syntch },
          { when: { fundId: board }, connectionId, hold: true },
        ],
      },
      [200],
      {},
      "PUT",
    );
    await stripe.control("webhook", { url: hook });
    await stripe.control("settings", { rateLimit: 10_000 });
    await everywhere((each) => each.control("seed", { seed }));
    await misbehave();

    /** "Failed" and a refusal promise that nothing was charged, so the donor tries again under a new key. */
    async function begin({ cents, donor, frequency, atSyntch, twice, account, endings }) {
      const purpose = { orgId, amount: cents / 100, isRecurring: Boolean(frequency) };
      for (let attempt = 0; ; attempt++, await sleep(300)) {
        const card = atSyntch
          ? await insist(
              "/payment/syntch-tokenize",
              { ...cardBody(orgId, cardNumber(cents)), ...purpose },
              [200],
            )
          : {};
        const request = {
          ...purpose,
          donor,
          frequency,
          token: card.token,
          bankAuthorized: Boolean(account),
          fundId: endings ? board : undefined,
          idempotencyKey: `${cents}-${attempt}`,
          billingAddress: ADDRESS,
        };
        const send = () => insist("/payment/donate", request, [200, 409, 503]);
        const answers = await Promise.all(twice ? [send(), send()] : [send()]);
        const answer = answers.find(({ status }) => status === "redirect" || status === "succeeded");
        if (answer) return { answer, send };
      }
    }
    const cancel = (id: string) => insist(`/v1/recurring-gifts/${id}/cancel`, {}, [200]);

    async function perform(intent) {
      const { answer: begun, send } = await begin(intent);
      const { redirectUrl } = begun;
      if (redirectUrl && intent.visit === "leaves") return;
      if (redirectUrl && !intent.account && intent.visit === "is declined first")
        await payOnPage(redirectUrl, STRIPE_CARDS.declined);
      if (redirectUrl) await payOnPage(redirectUrl, intent.account || undefined);
      intent.paid = true;
      if (redirectUrl && intent.visit === "closes the tab") return;
      const { status, donationId, transactionId: payment_intent, recurringGiftId } = await send();
      Object.assign(intent, { told: status, recurringGiftId });
      const { later, cents } = intent;
      const end = ([action, body], place: number) =>
        insist(`/v1/donations/${donationId}/${action}`, body, [200, 409], {
          "Idempotency-Key": `${cents}-${place}`,
        });
      if (intent.endings) await Promise.all(intent.endings.map(end));
      if (later === "refund here")
        await insist(`/v1/donations/${donationId}/refunds`, { amountCents: 300 }, [200, 409, 422], {
          "Idempotency-Key": `${cents}`,
        });
      if (later === "refund there" && redirectUrl)
        await stripe.control("refunds", { payment_intent, amount: 300 });
      if (later === "dispute" && redirectUrl)
        await stripe.control("disputes", { payment_intent, action: "open" });
      if (later === "cancel" && recurringGiftId) intent.cancelled = Boolean(await cancel(recurringGiftId));
    }

    const intents = plan(count, seed);
    async function wreak() {
      for (let step = 1; step <= kills; step++) {
        await until(() => finished >= (count * step) / (kills + 1), "progress", 600_000);
        await kill();
        log(`${finished} of ${count} gifts done; killed and restarted a process`);
      }
    }
    await Promise.all([
      wreak(),
      inParallel(count, CLIENTS, async (index) => {
        if (index % 10 === 0)
          await stripe.control("settings", { events: EVENTS[(index / 10) % EVENTS.length] });
        // An afternoon's pages are made in minutes, which would set off the proof of work.
        if (index % 400 === 399) await select("DELETE FROM throttles");
        await perform(intents[index]);
        finished += 1;
      }),
    ]);
    await stripe.control("clock", { minutes: 61 });
    await settle();
    await stripe.control("settle");
    await settle();

    // Two weeks pass for the books, so that every recurring gift is due today. They wait until the backup is made.
    await select(`UPDATE donations SET gift_date = (gift_date::date - 14)::text WHERE recurring_gift_id IS NOT NULL;
      UPDATE recurring_gifts SET start_date = (start_date::date - 14)::text, next_charge_date = (next_charge_date::date - 14)::text,
        wait_until = now() + interval '1 hour'`);
    // So do the minutes for which a job backs off, or stays locked by a worker that was killed.
    await select(`UPDATE graphile_worker._private_jobs SET run_at = now(), locked_at = NULL, locked_by = NULL
      WHERE key LIKE 'copy-terms:%'`);
    const backup = path.join(stack.dir, "drill.backup");
    await stack.cli("backup", backup);
    for (const intent of intents)
      if (intent.later === "cancel after the backup" && intent.recurringGiftId && !intent.atSyntch)
        intent.cancelled = Boolean(await cancel(intent.recurringGiftId));
    await until(
      async () =>
        (await select("SELECT FROM graphile_worker.jobs WHERE key LIKE 'copy-terms:%'")).length === 0,
      "the terms to be copied",
      300_000,
    );

    log("Charging the renewals, from two workers and two commands at once");
    await misbehave();
    await select(`UPDATE recurring_gifts SET wait_until = NULL;
      SELECT queue_jobs(jsonb_agg(jsonb_build_object('task', 'charge-renewals', 'payload', jsonb_build_object('orgId', org_id, 'connectionId', id))))
      FROM connections, generate_series(1, 2)`);
    await until(
      async () => (await select("SELECT FROM donations WHERE source = 'renewal'")).length > 0,
      "a renewal",
    );
    await Promise.all([kill(), stack.cli("reconcile", slug), stack.cli("reconcile", slug)]);
    const [{ renewals }] = await select(
      "SELECT count(*)::int AS renewals FROM donations WHERE source = 'renewal' AND status = 'succeeded'",
    );

    log("Losing the database, and restoring the backup");
    await Promise.all(apps.map((app) => app.stop("SIGKILL")));
    await select("DROP SCHEMA public, graphile_worker CASCADE; CREATE SCHEMA public");
    const restored = await stack.cli("restore", backup);
    if (restored.code !== 0) throw new Error(restored.stderr);
    tally.restores += 1;
    await Promise.all([0, 1].map(start));
    await stripe.control("settle");
    const isDue =
      "SELECT FROM recurring_gifts WHERE status = 'active' AND next_charge_date <= (start_date::date + 14)::text";
    await until(
      async () => settle().then(async () => (await select(isDue)).length === 0),
      "the renewals",
      600_000,
    );
    await stripe.control("settle");
    await settle();

    const gifts = await select(
      `SELECT status, source, transaction_id AS id, amount_cents AS cents, refunded_cents AS refunded, lookups FROM donations`,
    );
    const [books] = await select(`SELECT (SELECT sum(net_cents) FROM giving_totals)::float8 AS "totalCents",
      (SELECT sum(gross_cents - fee_cents) FROM deposits WHERE reference LIKE 'po%')::float8 AS "paidOutCents",
      (SELECT count(*) FROM deposit_lines WHERE donation_id IS NULL)::int AS "unmatchedLines",
      (SELECT count(*) FROM provider_events)::int AS events`);
    const ledgers = { stripe: await stripe.ledger(), syntch: await merchant.ledger() };
    const received = (await everywhere((each) => each.requests())).flat();
    const activity = {
      gifts: count,
      abandoned: gifts.filter(({ status }) => status === "abandoned").length,
      disputed: gifts.filter(({ status }) => status === "disputed").length,
      returned: gifts.filter(({ status }) => status === "returned").length,
      released: gifts.filter(({ status }) => status === "released").length,
      debits: ledgers.stripe.charge.filter(({ payment_method_details: { type } }) => type !== "card").length,
      cancellations: intents.filter(({ cancelled }) => cancelled).length,
      renewalsLostInTheRestore: renewals,
      eventsStored: books.events,
      gatewayFaults: received.filter(({ status }) => ["hang", "drop", 500, 502, 429].includes(status)).length,
      ...tally,
    };
    return { activity, faults: auditHosted({ ledgers, books, gifts, intents }) };
  } finally {
    await database.end();
    await stack.stop();
  }
}
