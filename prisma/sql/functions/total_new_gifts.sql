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
