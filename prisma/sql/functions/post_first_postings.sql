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
