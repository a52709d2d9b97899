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
