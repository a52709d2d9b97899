-- Adds to the card-testing counters, and gives them as they then are.
-- busy_until forgets the places in flight that a killed process never gave back. room_until is a crowd's extra room,
-- kept as the time at which it will have drained away; see lib/giving/risk/limits.ts.
CREATE OR REPLACE FUNCTION add_to_risk_counters(
  org int, keys text[], tokens int DEFAULT 0, new_cards int DEFAULT 0, approved int DEFAULT 0,
  declined int DEFAULT 0, places int DEFAULT 0, busy_seconds int DEFAULT 0, proved bool DEFAULT false,
  card_key text DEFAULT NULL, room_seconds float8 DEFAULT 0, most_room_seconds float8 DEFAULT 0
) RETURNS risk_counters[] LANGUAGE plpgsql AS $$
DECLARE changed risk_counters[];
BEGIN
  PERFORM pg_advisory_xact_lock(1, org);
  -- One good card, used over and over, is no crowd.
  IF room_seconds > 0 AND EXISTS (SELECT FROM risk_counters WHERE key = card_key AND approvals > 0) THEN
    room_seconds := 0;
  END IF;
  WITH added AS (
    UPDATE risk_counters c SET
      tokenized = tokenized + tokens, cards = cards + new_cards,
      approvals = approvals + approved, declines = declines + declined,
      in_flight = greatest(0, in_flight * (busy_until > now())::int + places),
      proved_in_flight = greatest(0, proved_in_flight * (busy_until > now())::int + places * proved::int),
      busy_until = CASE WHEN places > 0 THEN now() + make_interval(secs => busy_seconds) ELSE busy_until END,
      room_until = CASE WHEN room_seconds = 0 THEN room_until ELSE least(
        greatest(room_until, now()) + make_interval(secs => room_seconds),
        now() + make_interval(secs => most_room_seconds)) END
    WHERE key = ANY (keys) RETURNING c
  )
  SELECT array_agg(c) INTO changed FROM added;
  RETURN changed;
END $$;
