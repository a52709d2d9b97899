-- Queues a letter to each member who asked to hear of such an event.
CREATE OR REPLACE FUNCTION notify_staff(org int, donation uuid, recurring_gift uuid, happened text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE notice record;
BEGIN
  FOR notice IN
    SELECT user_id, 'staff-gift' AS kind, donation AS id, donation::text AS once
    FROM memberships WHERE org_id = org AND happened = 'donation.succeeded' AND notify_from_cents IS NOT NULL
      AND notify_from_cents <= (SELECT amount_cents FROM donations WHERE id = donation AND source IN ('online', 'renewal'))
    UNION ALL
    SELECT user_id, 'staff-recurring', recurring_gift, gen_random_uuid()::text
    FROM memberships WHERE org_id = org AND happened <> 'donation.succeeded' AND notify_recurring
  LOOP
    PERFORM queue_jobs(jsonb_build_array(jsonb_build_object(
      'task', 'send-mail', 'key', concat_ws(':', 'mail:staff', notice.once, notice.user_id),
      'payload', jsonb_build_object(
        'key', concat_ws(':', 'staff', notice.once, notice.user_id),
        'letter', jsonb_build_object(
          'kind', notice.kind, 'orgId', org, 'id', notice.id, 'userId', notice.user_id, 'news', split_part(happened, '.', 2)
        )
      )
    )));
  END LOOP;
END $$;
