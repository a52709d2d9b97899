-- The ledger's tables, and the facts that it is made from. lib/ledger/open-ledger.ts then posts what is stored already.

CREATE TYPE "LedgerAccount" AS ENUM ('giving', 'in_transit', 'bank', 'fees', 'unmatched', 'outside');
CREATE TYPE "PostingKind" AS ENUM ('gift', 'refund', 'dispute', 'return', 'deposit', 'fee', 'held');
CREATE TYPE "TransactionKind" AS ENUM ('sale', 'hold', 'refund', 'return', 'dispute', 'payout');
CREATE TYPE "DepositLineKind" AS ENUM ('sale', 'refund', 'refund_failure', 'dispute', 'return', 'reserve', 'payout_failure', 'other');

ALTER TABLE organizations
  ADD COLUMN currency text NOT NULL DEFAULT 'USD',
  ADD COLUMN held_account text NOT NULL DEFAULT 'Undeposited Funds';

-- Gifts. Changing a column's type writes the table once, which is many times quicker than updating each row.

ALTER TABLE donations
  ADD COLUMN counts boolean NOT NULL DEFAULT false,
  ADD COLUMN net_cents int NOT NULL DEFAULT 0,
  ADD COLUMN disputed_cents int NOT NULL DEFAULT 0,
  ADD COLUMN return_recorded_by text;
ALTER TABLE donations
  ALTER COLUMN counts TYPE boolean USING status = 'succeeded',
  ALTER COLUMN net_cents TYPE int USING CASE WHEN status = 'succeeded' THEN amount_cents - refunded_cents ELSE 0 END;
UPDATE donations d SET return_recorded_by = coalesce(
  (SELECT nullif(actor, 'Almoner') FROM gift_events WHERE donation_id = d.id AND type = 'donation.returned' ORDER BY id DESC LIMIT 1),
  CASE WHEN connection_id IS NULL THEN 'staff' END)
WHERE status = 'returned';

-- A refund's shares are now its postings.
ALTER TABLE refunds DROP COLUMN allocations, ADD COLUMN named_funds jsonb
  CONSTRAINT refunds_named_funds CHECK (named_funds IS NULL OR adds_up(named_funds, 'amountCents', amount_cents));
CREATE INDEX refunds_accepted ON refunds (org_id) WHERE status = 'accepted';
CREATE INDEX refunds_connection_id_created_at_idx ON refunds (connection_id, created_at);

-- What providers say happened.

CREATE TABLE provider_transactions (
  id bigserial PRIMARY KEY,
  org_id int NOT NULL,
  connection_id uuid NOT NULL,
  kind "TransactionKind" NOT NULL,
  provider_id text NOT NULL,
  other_id text,
  donation_id uuid,
  amount_cents bigint NOT NULL,
  happened_at timestamptz(3) NOT NULL,
  dispute "DisputeStatus",
  failure text,
  CONSTRAINT provider_transactions_dispute CHECK ((dispute IS NOT NULL) = (kind = 'dispute'))
);
CREATE UNIQUE INDEX provider_transactions_provider_id_connection_id_kind_key ON provider_transactions (provider_id, connection_id, kind);

INSERT INTO provider_transactions (org_id, connection_id, kind, provider_id, donation_id, amount_cents, happened_at)
SELECT org_id, connection_id, (CASE status WHEN 'held' THEN 'hold' ELSE 'sale' END)::"TransactionKind", transaction_id, id, amount_cents, gave_at
FROM donations WHERE connection_id IS NOT NULL AND transaction_id IS NOT NULL
  AND status IN ('succeeded', 'refunded', 'disputed', 'returned', 'processing', 'held')
UNION ALL
SELECT org_id, connection_id, 'refund', transaction_id, donation_id, amount_cents, created_at FROM refunds WHERE transaction_id IS NOT NULL AND NOT is_void
UNION ALL
SELECT org_id, connection_id, 'return', id::text, id, amount_cents, coalesce((returned_on || 'T12:00Z')::timestamptz, gave_at)
FROM donations WHERE status = 'returned' AND return_recorded_by IS NULL
ON CONFLICT DO NOTHING;

-- A dispute's id was not kept, so it has its gift's until the provider is next asked. Its amount was kept only in words.
INSERT INTO provider_transactions (org_id, connection_id, kind, provider_id, donation_id, amount_cents, happened_at, dispute)
SELECT d.org_id, connection_id, 'dispute', d.id::text, d.id,
  coalesce(told.cents, nullif(amount_cents - refunded_cents, 0), amount_cents), coalesce(told.at, gave_at), dispute
FROM donations d LEFT JOIN LATERAL (
  SELECT regexp_replace(figure, '\D', '', 'g')::bigint AS cents, at
  FROM gift_events, substring(detail FROM '(?:has taken back|The bank keeps) \$([\d,]+\.\d\d)') AS figure
  WHERE donation_id = d.id AND figure IS NOT NULL ORDER BY id DESC LIMIT 1
) AS told ON true
WHERE dispute IS NOT NULL AND connection_id IS NOT NULL;

CREATE INDEX provider_transactions_donation_id_idx ON provider_transactions (donation_id);
CREATE INDEX provider_transactions_by_other_id ON provider_transactions (other_id) WHERE other_id IS NOT NULL;
ALTER TABLE provider_transactions
  ADD FOREIGN KEY (org_id, connection_id) REFERENCES connections (org_id, id) ON DELETE CASCADE ON UPDATE CASCADE,
  ADD FOREIGN KEY (donation_id) REFERENCES donations ON DELETE CASCADE ON UPDATE CASCADE;

-- What a page took in place of its gift could be found only in the words of its item.
ALTER TABLE checkouts ADD COLUMN transaction_id text;
CREATE INDEX checkouts_that_differ ON checkouts (transaction_id) WHERE transaction_id IS NOT NULL;
UPDATE checkouts SET transaction_id = substring(summary FROM 'as transaction (\w+)\.$')
FROM attention_items item WHERE item.kind = 'checkout_differs' AND item.donation_id = checkouts.donation_id;

-- Deposits.

ALTER TABLE deposits
  ALTER COLUMN gross_cents TYPE bigint,
  ALTER COLUMN fee_cents TYPE bigint,
  ADD COLUMN held_cents bigint NOT NULL DEFAULT 0,
  ADD COLUMN reported_fee_cents bigint,
  ADD COLUMN takes_the_rest boolean NOT NULL DEFAULT true,
  ADD COLUMN is_shown boolean NOT NULL DEFAULT true;
CREATE INDEX deposits_with_money_held ON deposits (org_id) WHERE held_cents <> 0;

DROP INDEX deposit_lines_once;
ALTER TABLE deposit_lines RENAME COLUMN disputed_transaction_id TO original_transaction_id;
ALTER TABLE deposit_lines
  ADD COLUMN kind "DepositLineKind" NOT NULL DEFAULT 'sale',
  ADD COLUMN fee_cents bigint NOT NULL DEFAULT 0,
  ADD COLUMN is_other_org boolean NOT NULL DEFAULT false,
  ALTER COLUMN reported_cents TYPE bigint,
  DROP COLUMN allocations;
UPDATE deposit_lines SET kind = (CASE
  WHEN transaction_id IS NULL THEN 'return' WHEN original_transaction_id IS NOT NULL THEN 'dispute' ELSE 'refund' END)::"DepositLineKind"
WHERE is_reversal;
ALTER TABLE deposit_lines DROP COLUMN is_reversal;
CREATE UNIQUE INDEX deposit_lines_once ON deposit_lines (coalesce(refund_id, donation_id), kind) WHERE kind <> 'dispute';
CREATE INDEX deposit_lines_unclaimed ON deposit_lines (deposit_id) WHERE donation_id IS NULL;

CREATE TABLE journal_entries (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  org_id int NOT NULL,
  mode "Mode" NOT NULL,
  deposit_id uuid NOT NULL REFERENCES deposits ON DELETE CASCADE ON UPDATE CASCADE,
  day text NOT NULL,
  exported_at timestamptz(3)
);
CREATE INDEX journal_entries_org_id_mode_day_id_idx ON journal_entries (org_id, mode, day, id);
CREATE INDEX journal_entries_deposit_id_idx ON journal_entries (deposit_id);
CREATE UNIQUE INDEX journal_entries_one_open ON journal_entries (deposit_id) WHERE exported_at IS NULL;

-- The ledger. It has no foreign keys, since a posting outlives whatever it names.

CREATE TABLE ledger_postings (
  id bigserial PRIMARY KEY,
  org_id int NOT NULL,
  mode "Mode" NOT NULL,
  kind "PostingKind" NOT NULL,
  movement text NOT NULL DEFAULT '',
  is_correction boolean NOT NULL DEFAULT false,
  debit "LedgerAccount" NOT NULL,
  credit "LedgerAccount" NOT NULL,
  cents bigint NOT NULL,
  fund_id uuid,
  connection_id uuid,
  donation_id uuid,
  deposit_id uuid,
  journal_entry_id uuid,
  day text COLLATE "C" NOT NULL,
  posted_on text NOT NULL,
  CONSTRAINT ledger_postings_sound CHECK (
    cents <> 0 AND debit <> credit AND debit <> 'giving'
    AND (credit <> 'giving' OR (fund_id IS NOT NULL AND donation_id IS NOT NULL))
    AND (deposit_id IS NULL) = (journal_entry_id IS NULL))
);
CREATE INDEX ledger_postings_donation_id_idx ON ledger_postings (donation_id);
CREATE INDEX ledger_postings_of_deposit ON ledger_postings (deposit_id) WHERE deposit_id IS NOT NULL;
CREATE INDEX ledger_postings_of_funds ON ledger_postings (org_id, day, id) WHERE credit = 'giving';

-- The two sides of each posting. A debit is above zero, and a credit below.
CREATE VIEW ledger_entries AS
SELECT p.id AS posting_id, org_id, mode, kind, side.account, side.cents, fund_id, connection_id, donation_id, deposit_id, journal_entry_id, day, posted_on
FROM ledger_postings p, LATERAL (VALUES (debit, p.cents), (credit, -p.cents)) AS side(account, cents);

CREATE TABLE ledger_openings (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  last_gift_id uuid
);
INSERT INTO ledger_openings (id) SELECT true WHERE EXISTS (SELECT FROM donations) OR EXISTS (SELECT FROM deposits);

-- The amounts come back as the gifts are posted.
UPDATE giving_totals SET net_cents = 0, folded = false;

-- True while a backup is loaded, which brings its own postings and claims.
CREATE OR REPLACE FUNCTION is_restoring() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(current_setting('almoner.restoring', true), '') = 'on';

-- Gives a gift that has just been paid the cached figures that go with its first postings.
CREATE OR REPLACE FUNCTION count_paid_gift() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.counts := true;
  NEW.net_cents := NEW.amount_cents - NEW.refunded_cents;
  RETURN NEW;
END $$;

-- Posts gifts that have just been paid or recorded, and what an import says was refunded of them. This is the simplest
-- case of lib/ledger/gift-postings.ts, done here so that a gift needs no round trip for it, and an import no second pass.
CREATE OR REPLACE FUNCTION post_first_postings(gift_ids uuid[]) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
  INSERT INTO ledger_postings (org_id, mode, kind, debit, credit, cents, fund_id, connection_id, donation_id, day, posted_on)
  SELECT d.org_id, d.mode, movement.kind,
    (CASE WHEN d.source = 'import' OR d.method IN ('stock', 'goods') THEN 'outside' ELSE 'in_transit' END)::"LedgerAccount",
    'giving', movement.cents, share.fund_id, d.connection_id, d.id, d.gift_date, to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')
  FROM donations d JOIN organizations o ON o.id = d.org_id,
    fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS share,
    LATERAL (VALUES ('gift'::"PostingKind", share.amount_cents), ('refund', -share.refunded_cents)) AS movement(kind, cents)
  WHERE d.id = ANY (gift_ids) AND movement.cents <> 0;
END $$;

-- Posts the gifts that are stored as paid already.
CREATE OR REPLACE FUNCTION post_new_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE paid uuid[] := ARRAY(SELECT id FROM new_rows WHERE status IN ('succeeded', 'refunded'));
BEGIN
  IF cardinality(paid) > 0 THEN
    PERFORM post_first_postings(paid);
  END IF;
  RETURN NULL;
END $$;

-- Posts a gift in the statement that makes it paid.
CREATE OR REPLACE FUNCTION post_paid_gift() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM post_first_postings(ARRAY[NEW.id]);
  RETURN NULL;
END $$;

-- Undoing an import removes its gifts. Their postings stay, and each is followed by its opposite.
CREATE OR REPLACE FUNCTION reverse_removed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO ledger_postings (org_id, mode, kind, movement, is_correction, debit, credit, cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, posted_on)
  SELECT p.org_id, p.mode, kind, movement, true, debit, credit, -cents, p.fund_id, p.connection_id,
    donation_id, deposit_id, journal_entry_id, day, to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')
  FROM old_rows d JOIN organizations o ON o.id = d.org_id,
    LATERAL (SELECT * FROM ledger_postings WHERE donation_id = d.id OFFSET 0) AS p;
  RETURN NULL;
END $$;

-- A connection that has no gifts can be removed, with its deposits. Each of their postings is followed by its opposite.
CREATE OR REPLACE FUNCTION reverse_removed_deposit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO ledger_postings (org_id, mode, kind, movement, is_correction, debit, credit, cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, posted_on)
  SELECT org_id, mode, kind, movement, true, debit, credit, -cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')
  FROM ledger_postings JOIN organizations o ON o.id = org_id WHERE deposit_id = OLD.id;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION keep_postings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'A posting is never changed or removed. Post a correction instead.';
END $$;

-- Appends what new postings give to each fund to giving_totals.
CREATE OR REPLACE FUNCTION total_postings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, day, fund_id, sum(cents), 0 FROM new_rows WHERE credit = 'giving' GROUP BY 1, 2, 3, 4;
  RETURN NULL;
END $$;

-- Ties a provider's transaction to a gift. The first gift to claim it keeps it, unless that one was withdrawn.
CREATE OR REPLACE FUNCTION claim_transaction(org int, connection uuid, what "TransactionKind", their_id text, gift uuid, cents int, at timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO provider_transactions AS known (org_id, connection_id, kind, provider_id, donation_id, amount_cents, happened_at)
  VALUES (org, connection, what, their_id, gift, cents, at)
  ON CONFLICT (provider_id, connection_id, kind) DO UPDATE SET donation_id = gift
  WHERE known.donation_id IS NULL OR (SELECT status FROM donations WHERE id = known.donation_id) = 'failed';
END $$;

-- An approved gift claims its sale or its hold, however the gift reached the books.
CREATE OR REPLACE FUNCTION claim_charge() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM claim_transaction(NEW.org_id, NEW.connection_id, (CASE NEW.status WHEN 'held' THEN 'hold' ELSE 'sale' END)::"TransactionKind",
    NEW.transaction_id, NEW.id, NEW.amount_cents, NEW.gave_at);
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION claim_refund() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM claim_transaction(NEW.org_id, NEW.connection_id, 'refund', NEW.transaction_id, NEW.donation_id, NEW.amount_cents, NEW.created_at);
  RETURN NULL;
END $$;

-- What stands of a gift in each of its funds. For a gift to one fund, that is its cached total.
CREATE OR REPLACE FUNCTION gift_nets(gift uuid, fund uuid, net int, allocations jsonb)
RETURNS TABLE (fund_id uuid, net_cents bigint) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT fund, net WHERE allocations IS NULL
  UNION ALL SELECT part."fundId", (
    SELECT coalesce(sum(p.cents), 0)::bigint FROM ledger_postings p WHERE p.donation_id = gift AND p.credit = 'giving' AND p.fund_id = part."fundId")
  FROM jsonb_to_recordset(allocations) AS part("fundId" uuid) WHERE allocations IS NOT NULL;
END;

-- Changes whenever what these donors' statement says of their gifts does. Null when they have none.
CREATE OR REPLACE FUNCTION statement_print(donor_ids uuid[], year int) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN (
  SELECT md5(string_agg(
    concat_ws(' ', d.id, gift_date, method, benefit, benefit_cents, d.description, s.fund_id, f.deductible,
      CASE WHEN method NOT IN ('stock', 'goods') THEN s.net_cents END),
    ',' ORDER BY d.id, s.fund_id))
  FROM donations d, gift_nets(d.id, d.fund_id, d.net_cents, d.allocations) AS s JOIN funds f ON f.id = s.fund_id
  WHERE donor_id = ANY (donor_ids) AND mode = 'production' AND counts
    AND gift_date BETWEEN year::text || '-01-01' AND year::text || '-12-31'
);

-- Counts new gifts in giving_totals, and marks their donors' spans as stale.
CREATE OR REPLACE FUNCTION total_new_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts, parts)
  SELECT org_id, mode, gift_date, s.fund_id, 0,
    count(*) FILTER (WHERE s.fund_id = d.fund_id), count(*) FILTER (WHERE s.fund_id <> d.fund_id)
  FROM new_rows d, fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS s
  WHERE counts GROUP BY 1, 2, 3, 4;
  IF FOUND THEN
    INSERT INTO stale_spans (donor_id) SELECT DISTINCT donor_id FROM new_rows WHERE donor_id IS NOT NULL;
  END IF;
  RETURN NULL;
END $$;

-- Appends the difference that a change makes to the counts in giving_totals, and marks the donors' spans as stale.
CREATE OR REPLACE FUNCTION total_changed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts, parts)
  SELECT * FROM (
    SELECT org_id, mode, gift_date, s.fund_id, 0 AS cents,
      sum(sign * (s.fund_id = d.fund_id)::int) AS gifts, sum(sign * (s.fund_id <> d.fund_id)::int) AS parts
    FROM (SELECT 1 AS sign, * FROM new_rows UNION ALL SELECT -1, * FROM old_rows) AS d,
      fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS s
    WHERE counts GROUP BY 1, 2, 3, 4
  ) AS differences WHERE gifts <> 0 OR parts <> 0;
  INSERT INTO stale_spans (donor_id)
  SELECT donor_id FROM new_rows WHERE counts AND donor_id IS NOT NULL
  UNION ALL SELECT donor_id FROM old_rows WHERE counts AND donor_id IS NOT NULL;
  RETURN NULL;
END $$;

-- Takes removed gifts out of the counts in giving_totals, and marks their donors' spans as stale.
CREATE OR REPLACE FUNCTION total_removed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts, parts)
  SELECT org_id, mode, gift_date, s.fund_id, 0,
    -count(*) FILTER (WHERE s.fund_id = d.fund_id), -count(*) FILTER (WHERE s.fund_id <> d.fund_id)
  FROM old_rows d, fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS s
  WHERE counts GROUP BY 1, 2, 3, 4;
  INSERT INTO stale_spans (donor_id) SELECT DISTINCT donor_id FROM old_rows WHERE donor_id IS NOT NULL;
  RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER count_new_gift BEFORE INSERT ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND NOT NEW.counts) EXECUTE FUNCTION count_paid_gift();
CREATE OR REPLACE TRIGGER count_paid_gift BEFORE UPDATE OF status ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND OLD.status NOT IN ('succeeded', 'refunded', 'disputed', 'returned'))
  EXECUTE FUNCTION count_paid_gift();
CREATE OR REPLACE TRIGGER post_new_gifts AFTER INSERT ON donations REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT WHEN (NOT is_restoring()) EXECUTE FUNCTION post_new_gifts();
CREATE OR REPLACE TRIGGER post_paid_gift AFTER UPDATE OF status ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND OLD.status NOT IN ('succeeded', 'refunded', 'disputed', 'returned'))
  EXECUTE FUNCTION post_paid_gift();
CREATE OR REPLACE TRIGGER reverse_removed_gifts AFTER DELETE ON donations REFERENCING OLD TABLE AS old_rows
  FOR EACH STATEMENT EXECUTE FUNCTION reverse_removed_gifts();
CREATE OR REPLACE TRIGGER reverse_removed_deposit AFTER DELETE ON deposits FOR EACH ROW EXECUTE FUNCTION reverse_removed_deposit();
CREATE OR REPLACE TRIGGER keep_postings BEFORE UPDATE OR DELETE ON ledger_postings FOR EACH ROW EXECUTE FUNCTION keep_postings();
CREATE OR REPLACE TRIGGER total_postings AFTER INSERT ON ledger_postings REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION total_postings();
CREATE OR REPLACE TRIGGER claim_charge AFTER INSERT OR UPDATE OF status, transaction_id ON donations
  FOR EACH ROW WHEN (NEW.transaction_id IS NOT NULL AND NEW.connection_id IS NOT NULL AND NOT is_restoring()
    AND NEW.status IN ('succeeded', 'refunded', 'disputed', 'returned', 'processing', 'held'))
  EXECUTE FUNCTION claim_charge();
CREATE OR REPLACE TRIGGER claim_refund AFTER INSERT OR UPDATE OF transaction_id ON refunds
  FOR EACH ROW WHEN (NEW.transaction_id IS NOT NULL AND NOT NEW.is_void AND NOT is_restoring()) EXECUTE FUNCTION claim_refund();
