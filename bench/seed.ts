import { sql } from "./measure";

const SYLLABLES =
  "ba be bo da de di fa fe ga go ha ka ki la le li lo ma me mi na no ra re ri sa se ta to va vi za".split(
    " ",
  );

/** The name with this number, of `parts` syllables. */
const name = (number: number, parts: number) =>
  Array.from({ length: parts }, (_, place) => SYLLABLES[Math.floor(number / 32 ** place) % 32]).join("");
const nameSql = (number: string, parts: number) =>
  `initcap(${Array.from({ length: parts }, (_, place) => `(ARRAY['${SYLLABLES.join("','")}'])[1 + (${number}) / ${32 ** place} % 32]`).join(" || ")})`;

/** Donor number `n`: one of 97 first names, and one of 1,021 surnames. */
export const donorName = (n: number) => ({ first: name(n % 97, 2), last: name(n % 1021, 3) });

/**
 * `count` paid gifts spread evenly over the last `days`, in four funds, with a donor for every ten gifts and a
 * recurring gift for every `giftsPerContract`. Gift n has the invoice number PREFIX + n and the transaction id n.
 */
export async function seedGifts(
  url: string,
  org,
  { count, days, giftsPerContract = 100, roundAmounts = false },
) {
  const { id, merchant } = org;
  const account = `'sandbox', '${merchant.credentials.merchantKey}', (SELECT id FROM connections WHERE org_id = ${id})`;
  const donors = Math.ceil(count / 10);
  const donorId = (n: string) => `md5('${id}/' || (${n}) % ${donors})::uuid`;
  const fundId = (n: string) => `md5('fund ${id}/' || ${n} % 4)::uuid`;
  const amountSql = roundAmounts
    ? "CASE WHEN n % 3 > 0 THEN 2500 * (1 + n % 4) ELSE 1000 + n % 8999 END"
    : "1000 + n % 9000";
  await sql(
    url,
    `
    INSERT INTO funds (id, org_id, name) SELECT ${fundId("n")}, ${id}, 'Fund ' || n FROM generate_series(0, 3) n;
    INSERT INTO donors (id, org_id, email, phone, first_name, last_name, created_at)
    SELECT ${donorId("n")}, ${id}, 'donor' || n || '@example.org', (4040000000 + n * 7919 % 1000000)::text, ${nameSql("n % 97", 2)}, ${nameSql("n % 1021", 3)}, now() - n * interval '1 minute'
    FROM generate_series(0, ${donors - 1}) n;
    INSERT INTO donations (org_id, donor_id, fund_id, source, status, amount_cents, mode, merchant_key, connection_id, invoice_number, transaction_id,
      last4, card_type, processor_message, first_name, last_name, email, gift_date, gave_at)
    SELECT ${id}, ${donorId("n")}, ${fundId("n / 7")}, 'online', 'succeeded', ${amountSql}, ${account}, reference_prefix || n, n,
      lpad((n % ${donors} * 7 % 10000)::text, 4, '0'), 'Visa', 'Approved',
      'Bench', 'Donor', 'donor' || n % ${donors} || '@example.org', to_char(at AT TIME ZONE time_zone, 'YYYY-MM-DD'), at
    FROM organizations, generate_series(1, ${count}) n, LATERAL (SELECT now() - interval '1 hour' - (1 - n::float8 / ${count}) * interval '${days} days' AS at) AS t
    WHERE id = ${id};
    INSERT INTO gift_requests (org_id, key, fingerprint, donation_id) SELECT org_id, id, '', id FROM donations WHERE org_id = ${id};
    INSERT INTO recurring_gifts (org_id, donor_id, fund_id, status, frequency, amount_cents, mode, merchant_key, connection_id, reference, customer_key, subscription_id,
      card_token, last4, card_type, card_expiry, payer, start_date, next_charge_date)
    SELECT ${id}, ${donorId("n")}, ${fundId("n")}, 'active', 'monthly', 2500, ${account}, reference_prefix || 'C' || n, n, n, 'token', '1111', 'Visa', '2099-01',
      '{"firstName":"Bench","lastName":"Donor","email":"bench@example.org","phone":"","address":null}', '2099-01-01', '2099-01-01'
    FROM organizations, generate_series(1, ${Math.floor(count / giftsPerContract)}) n WHERE id = ${id}`,
  );
  await sql(url, "VACUUM ANALYZE");
}

export const donorPhone = (n: number) => String(4_040_000_000 + ((n * 7919) % 1_000_000));

/** Every gift in a deposit, fifty to each. */
export async function seedDeposits(url: string) {
  await sql(
    url,
    `
    INSERT INTO deposits (id, org_id, mode, kind, name, day, gross_cents)
    SELECT md5((transaction_id::int / 50)::text)::uuid, org_id, mode, 'settlement', 'Card settlement', max(gift_date), sum(amount_cents)
    FROM donations GROUP BY 1, 2, 3;
    INSERT INTO deposit_lines (deposit_id, donation_id, transaction_id, reported_cents)
    SELECT md5((transaction_id::int / 50)::text)::uuid, id, transaction_id, amount_cents FROM donations`,
  );
  await sql(url, "VACUUM ANALYZE deposits, deposit_lines");
}

/** Has the rows that were written by hand posted, as an upgrade does. */
export async function postSeeded(stack) {
  await sql(stack.env.DATABASE_URL, "INSERT INTO ledger_openings DEFAULT VALUES");
  const { code, stderr } = await stack.cli("migrate");
  if (code !== 0) throw new Error(stderr);
  await sql(stack.env.DATABASE_URL, "VACUUM ANALYZE");
}
