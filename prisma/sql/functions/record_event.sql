-- Appends a change to the history and queues all that follows from it, inside the statement that makes
-- the change. See lib/records/history/record-event.ts.
CREATE OR REPLACE FUNCTION record_event(org int, donation uuid, recurring_gift uuid, event jsonb) RETURNS bool
LANGUAGE plpgsql AS $$
DECLARE delivery uuid;
BEGIN
  INSERT INTO gift_events (org_id, donation_id, recurring_gift_id, type, detail, actor)
  VALUES (org, donation, recurring_gift, event->>'type', event->>'detail', event->>'actor');
  PERFORM queue_jobs(event->'jobs');
  IF event->>'type' IN (
    'donation.succeeded', 'recurring_gift.failing', 'recurring_gift.suspended', 'recurring_gift.cancelled'
  ) AND EXISTS (SELECT FROM memberships WHERE org_id = org AND (notify_from_cents IS NOT NULL OR notify_recurring)) THEN
    PERFORM notify_staff(org, donation, recurring_gift, event->>'type');
  END IF;
  IF (event->>'announce')::bool THEN
    FOR delivery IN
      INSERT INTO webhook_deliveries (org_id, endpoint_id, type, donation_id, recurring_gift_id)
      SELECT org, id, event->>'type', donation, recurring_gift FROM webhook_endpoints WHERE org_id = org
      RETURNING id
    LOOP
      PERFORM queue_jobs(jsonb_build_array(jsonb_build_object(
        'task', 'deliver-webhook', 'payload', jsonb_build_object('orgId', org, 'id', delivery),
        'key', 'deliver-webhook:' || delivery
      )));
    END LOOP;
  END IF;
  RETURN true;
END $$;
