ALTER TABLE risk_counters
  ADD COLUMN proved_in_flight int NOT NULL DEFAULT 0,
  ADD COLUMN room_until timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

DROP FUNCTION add_to_risk_counters;

-- busy_until forgets the places in flight that a killed process never gave back. room_until is a crowd's extra room,
-- kept as the time at which it will have drained away; see lib/giving/risk/limits.ts.
CREATE FUNCTION add_to_risk_counters(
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

-- The queue's own functions send a NOTIFY, and PostgreSQL commits those one at a time. Mail and jobs for later can
-- wait for a worker's next poll, so a new one is written directly. Every other case is left to the queue's functions.
CREATE OR REPLACE FUNCTION queue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
  job jsonb;
  lane text;
  due timestamptz;
BEGIN
  FOR job IN SELECT jsonb_array_elements(jobs) LOOP
    IF job->>'replaces' IS NOT NULL THEN
      DELETE FROM graphile_worker._private_jobs WHERE key = job->>'replaces' AND locked_at IS NULL;
      IF NOT FOUND THEN PERFORM graphile_worker.remove_job(job->>'replaces'); END IF;
    END IF;
    lane := CASE job->>'task'
      WHEN 'send-mail' THEN 'mail'
      WHEN 'deliver-webhook' THEN 'webhooks:' || (job->'payload'->>'orgId')
      ELSE 'gateway:' || coalesce(job->'payload'->>'connectionId', job->'payload'->>'orgId') END;
    due := now() + make_interval(secs => coalesce((job->>'delaySeconds')::float8, 0));
    IF lane = 'mail' OR due > now() THEN
      INSERT INTO graphile_worker._private_jobs (task_id, payload, run_at, key, flags)
      SELECT id, (job->'payload')::json, due, job->>'key', jsonb_build_object(lane, true)
      FROM graphile_worker._private_tasks WHERE identifier = job->>'task'
      ON CONFLICT (key) DO NOTHING;
      CONTINUE WHEN FOUND;
    END IF;
    PERFORM graphile_worker.add_job(
      job->>'task', (job->'payload')::json, job_key => job->>'key', flags => ARRAY[lane], run_at => due);
  END LOOP;
END $$;

CREATE INDEX donations_by_amount ON donations (org_id, amount_cents, mode, gave_at);
CREATE INDEX donations_by_last4 ON donations (org_id, last4, gave_at) WHERE last4 IS NOT NULL;
CREATE INDEX recurring_gifts_by_subscription ON recurring_gifts (subscription_id) WHERE subscription_id IS NOT NULL;
