-- What stands of a gift in each of its funds. For a gift to one fund, that is its cached total.
CREATE OR REPLACE FUNCTION gift_nets(gift uuid, fund uuid, net int, allocations jsonb)
RETURNS TABLE (fund_id uuid, net_cents bigint) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT fund, net WHERE allocations IS NULL
  UNION ALL SELECT part."fundId", (
    SELECT coalesce(sum(p.cents), 0)::bigint FROM ledger_postings p WHERE p.donation_id = gift AND p.credit = 'giving' AND p.fund_id = part."fundId")
  FROM jsonb_to_recordset(allocations) AS part("fundId" uuid) WHERE allocations IS NOT NULL;
END;
