-- These only keep the counters. Every limit is in lib/giving/risk/limits.ts.
DROP FUNCTION admit_card, admit_charge, release_charge, open_risk_counters;

-- Takes the organization's turn at the counters, starts a new window for those that have none, and gives them.
-- As a function it reads them after the lock is won; the statement that calls it would see them as they were before.
CREATE FUNCTION hold_risk_counters(org int, keys text[], window_seconds int) RETURNS SETOF risk_counters
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(1, org);
  INSERT INTO risk_counters AS c (key, expires_at)
  SELECT unnest(keys), now() + make_interval(secs => window_seconds)
  ON CONFLICT (key) DO UPDATE
    SET tokenized = 0, cards = 0, declines = 0, approvals = 0, expires_at = excluded.expires_at
    WHERE c.expires_at < now();
  RETURN QUERY SELECT * FROM risk_counters WHERE key = ANY (keys);
END $$;

-- busy_until forgets the places in flight that a killed process never gave back.
CREATE FUNCTION add_to_risk_counters(
  org int, keys text[], tokens int DEFAULT 0, new_cards int DEFAULT 0, approved int DEFAULT 0,
  declined int DEFAULT 0, places int DEFAULT 0, busy_seconds int DEFAULT 0
) RETURNS risk_counters[] LANGUAGE plpgsql AS $$
DECLARE changed risk_counters[];
BEGIN
  PERFORM pg_advisory_xact_lock(1, org);
  WITH added AS (
    UPDATE risk_counters c SET
      tokenized = tokenized + tokens, cards = cards + new_cards,
      approvals = approvals + approved, declines = declines + declined,
      in_flight = greatest(0, in_flight * (busy_until > now())::int + places),
      busy_until = CASE WHEN places > 0 THEN now() + make_interval(secs => busy_seconds) ELSE busy_until END
    WHERE key = ANY (keys) RETURNING c
  )
  SELECT array_agg(c) INTO changed FROM added;
  RETURN changed;
END $$;
