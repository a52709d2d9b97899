ALTER TABLE organizations
  ADD COLUMN story text NOT NULL DEFAULT '',
  ADD COLUMN picture_id uuid,
  ADD COLUMN logo_width int;

ALTER TABLE funds
  ADD COLUMN description text NOT NULL DEFAULT '',
  ADD COLUMN picture_id uuid,
  ADD COLUMN goal_cents int CHECK (goal_cents > 0),
  ADD COLUMN goal_from text;

CREATE TABLE pictures (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  org_id int NOT NULL REFERENCES organizations ON DELETE RESTRICT ON UPDATE CASCADE,
  bytes bytea NOT NULL
);

ALTER TABLE memberships
  ADD COLUMN notify_from_cents int,
  ADD COLUMN notify_recurring boolean NOT NULL DEFAULT false,
  ADD COLUMN notify_weekly boolean NOT NULL DEFAULT false;

-- A phone number is found by its last digits, however it was typed.
CREATE FUNCTION phone_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN reverse(regexp_replace($1, '[a-zA-Z]+\.? ?[0-9]+\s*$|[^0-9]', '', 'g'));
CREATE INDEX donors_by_phone ON donors (org_id, phone_key(phone) text_pattern_ops) WHERE phone <> '';
CREATE INDEX donations_by_phone ON donations (org_id, phone_key(phone) text_pattern_ops) WHERE phone <> '';
CREATE INDEX donations_by_reference ON donations (org_id, reference) WHERE reference <> '';

CREATE TABLE donor_spans (
  donor_id uuid NOT NULL,
  mode "Mode" NOT NULL,
  org_id int NOT NULL,
  first_day text NOT NULL,
  last_day text NOT NULL,
  PRIMARY KEY (donor_id, mode)
);
CREATE INDEX donor_spans_org_id_mode_first_day_idx ON donor_spans (org_id, mode, first_day);
CREATE INDEX donor_spans_org_id_mode_last_day_idx ON donor_spans (org_id, mode, last_day);

CREATE TABLE stale_spans (
  id bigserial PRIMARY KEY,
  donor_id uuid NOT NULL
);
INSERT INTO stale_spans (donor_id) SELECT id FROM donors;

CREATE OR REPLACE FUNCTION total_new_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, gift_date, fund_id, sum(amount_cents - refunded_cents), count(*)
  FROM new_rows WHERE status = 'succeeded' GROUP BY 1, 2, 3, 4;
  IF FOUND THEN
    INSERT INTO stale_spans (donor_id) SELECT DISTINCT donor_id FROM new_rows WHERE donor_id IS NOT NULL;
  END IF;
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION total_changed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, gift_date, fund_id, sum(sign * (amount_cents - refunded_cents)), sum(sign)
  FROM (SELECT 1 AS sign, * FROM new_rows UNION ALL SELECT -1, * FROM old_rows) AS changes
  WHERE status = 'succeeded' GROUP BY 1, 2, 3, 4
  HAVING sum(sign) <> 0 OR sum(sign * (amount_cents - refunded_cents)) <> 0;
  INSERT INTO stale_spans (donor_id)
  SELECT donor_id FROM new_rows WHERE status = 'succeeded' AND donor_id IS NOT NULL
  UNION ALL SELECT donor_id FROM old_rows WHERE status = 'succeeded' AND donor_id IS NOT NULL;
  RETURN NULL;
END $$;

-- Queues a letter to each member who asked to hear of such an event.
CREATE FUNCTION notify_staff(org int, donation uuid, recurring_gift uuid, happened text) RETURNS void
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
