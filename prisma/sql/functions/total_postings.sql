-- Appends what new postings give to each fund to giving_totals.
CREATE OR REPLACE FUNCTION total_postings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, day, fund_id, sum(cents), 0 FROM new_rows WHERE credit = 'giving' GROUP BY 1, 2, 3, 4;
  RETURN NULL;
END $$;
