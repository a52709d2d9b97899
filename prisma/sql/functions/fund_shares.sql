-- A gift's rows by fund. Without allocations, all of it goes to its one fund.
CREATE OR REPLACE FUNCTION fund_shares(fund uuid, amount int, refunded int, allocations jsonb)
RETURNS TABLE (fund_id uuid, amount_cents int, refunded_cents int) LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT fund, amount, refunded WHERE allocations IS NULL
  UNION ALL SELECT * FROM jsonb_to_recordset(allocations) AS a("fundId" uuid, "amountCents" int, "refundedCents" int);
END;
