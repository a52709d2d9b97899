-- Jobs are [{ task, payload, key?, delaySeconds?, replaces? }]; see lib/platform/queue.ts. Each is flagged with
-- its lane; see lib/jobs/lanes.ts.
-- The queue's size swings too fast for its statistics, so its statements are planned once, and on the indexes.
CREATE OR REPLACE FUNCTION queue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
  job jsonb;
  lane text;
  due timestamptz;
BEGIN
  FOR job IN SELECT jsonb_array_elements(jobs) LOOP
    IF job->>'replaces' IS NOT NULL THEN
      PERFORM graphile_worker.remove_job(job->>'replaces');
    END IF;
    lane := CASE job->>'task'
      WHEN 'send-mail' THEN 'mail'
      WHEN 'deliver-webhook' THEN 'webhooks:' || (job->'payload'->>'orgId')
      ELSE 'gateway:' || coalesce(job->'payload'->>'connectionId', job->'payload'->>'orgId') END;
    due := now() + make_interval(secs => coalesce((job->>'delaySeconds')::float8, 0));
    PERFORM graphile_worker.add_job(
      job->>'task', (job->'payload')::json, job_key => job->>'key', flags => ARRAY[lane], run_at => due);
  END LOOP;
END $$;
