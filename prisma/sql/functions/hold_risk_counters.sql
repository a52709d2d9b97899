-- Takes the organization's turn at the counters, starts a new window for those that have none, and gives them.
-- As a function it reads them after the lock is won; the statement that calls it would see them as they were before.
CREATE OR REPLACE FUNCTION hold_risk_counters(org int, keys text[], window_seconds int) RETURNS SETOF risk_counters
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
