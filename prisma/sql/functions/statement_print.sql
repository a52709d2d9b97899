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
