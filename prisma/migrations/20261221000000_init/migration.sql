CREATE TYPE "Mode" AS ENUM ('sandbox', 'production');

CREATE TYPE "Role" AS ENUM ('owner', 'finance', 'viewer');

CREATE TYPE "Frequency" AS ENUM ('weekly', 'monthly', 'yearly');

CREATE TYPE "GiftStatus" AS ENUM ('pending', 'unknown', 'succeeded', 'declined', 'failed', 'refunded');

CREATE TYPE "GiftSource" AS ENUM ('online', 'renewal', 'manual', 'import');

CREATE TYPE "RecurringStatus" AS ENUM ('pending', 'active', 'failing', 'paused', 'suspended', 'cancelling', 'cancelled', 'failed');

CREATE TYPE "RefundStatus" AS ENUM ('pending', 'unknown', 'succeeded', 'failed');

CREATE TABLE "organizations" (
    "id" SERIAL NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "time_zone" TEXT NOT NULL,
    "payment_gateway" TEXT,
    "payment_gateway_config" JSONB,
    "reference_prefix" TEXT NOT NULL,
    "giving_enabled" BOOLEAN NOT NULL DEFAULT true,
    "challenge_until" TIMESTAMPTZ(3),
    "min_cents" INTEGER NOT NULL DEFAULT 100,
    "max_cents" INTEGER NOT NULL DEFAULT 5000000,
    "preset_cents" INTEGER[] DEFAULT ARRAY[1000, 2500, 5000, 10000, 25000, 50000]::INTEGER[],
    "accent_color" TEXT NOT NULL DEFAULT '#1f6354',
    "message" TEXT NOT NULL DEFAULT '',
    "logo_version" TEXT,
    "offer_fee_cover" BOOLEAN NOT NULL DEFAULT true,
    "fee_basis_points" INTEGER NOT NULL DEFAULT 290,
    "fee_fixed_cents" INTEGER NOT NULL DEFAULT 30,
    "embed_origins" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "ein" TEXT NOT NULL DEFAULT '',
    "mailing_address" TEXT NOT NULL DEFAULT '',
    "contact_email" TEXT NOT NULL DEFAULT '',
    "religious_wording" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "organizations_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "logos" (
    "org_id" INTEGER NOT NULL,
    "content_type" TEXT NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "logos_pkey" PRIMARY KEY ("org_id")
);

CREATE TABLE "funds" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "active" BOOLEAN NOT NULL DEFAULT true,
    "is_default" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "funds_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "donors" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "email" TEXT,
    "first_name" TEXT NOT NULL,
    "last_name" TEXT NOT NULL,
    "phone" TEXT NOT NULL DEFAULT '',
    "address" JSONB,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "donors_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "donations" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "donor_id" UUID,
    "fund_id" UUID NOT NULL,
    "recurring_gift_id" UUID,
    "source" "GiftSource" NOT NULL,
    "method" TEXT NOT NULL DEFAULT 'card',
    "status" "GiftStatus" NOT NULL,
    "frequency" "Frequency",
    "amount_cents" INTEGER NOT NULL,
    "fee_cents" INTEGER NOT NULL DEFAULT 0,
    "refunded_cents" INTEGER NOT NULL DEFAULT 0,
    "mode" "Mode" NOT NULL,
    "merchant_key" TEXT,
    "invoice_number" TEXT,
    "transaction_id" TEXT,
    "approval_code" TEXT,
    "processor_message" TEXT,
    "card_token" TEXT,
    "last4" TEXT,
    "card_type" TEXT,
    "card_expiry" TEXT,
    "first_name" TEXT NOT NULL,
    "last_name" TEXT NOT NULL,
    "email" TEXT,
    "phone" TEXT NOT NULL DEFAULT '',
    "address" JSONB,
    "note" TEXT NOT NULL DEFAULT '',
    "reference" TEXT NOT NULL DEFAULT '',
    "import_key" TEXT,
    "lookups" INTEGER NOT NULL DEFAULT 0,
    "gift_date" TEXT NOT NULL,
    "gave_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "donations_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "gift_requests" (
    "org_id" INTEGER NOT NULL,
    "key" TEXT NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "donation_id" UUID,
    "recurring_gift_id" UUID,
    "is_repeat" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "gift_requests_pkey" PRIMARY KEY ("org_id","key")
);

CREATE TABLE "card_tokens" (
    "org_id" INTEGER NOT NULL,
    "token" TEXT NOT NULL,
    "mode" "Mode" NOT NULL,
    "merchant_key" TEXT NOT NULL,
    "last4" TEXT NOT NULL,
    "card_type" TEXT NOT NULL,
    "card_expiry" TEXT NOT NULL,
    "card_hash" TEXT NOT NULL,
    "proved" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "card_tokens_pkey" PRIMARY KEY ("org_id","token")
);

CREATE TABLE "refunds" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "donation_id" UUID NOT NULL,
    "status" "RefundStatus" NOT NULL,
    "is_void" BOOLEAN NOT NULL DEFAULT false,
    "amount_cents" INTEGER NOT NULL,
    "invoice_number" TEXT,
    "transaction_id" TEXT,
    "idempotency_key" TEXT,
    "message" TEXT,
    "actor" TEXT NOT NULL,
    "lookups" INTEGER NOT NULL DEFAULT 0,
    "sent_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "refunds_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "recurring_gifts" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "donor_id" UUID NOT NULL,
    "fund_id" UUID NOT NULL,
    "status" "RecurringStatus" NOT NULL,
    "frequency" "Frequency" NOT NULL,
    "amount_cents" INTEGER NOT NULL,
    "fee_cents" INTEGER NOT NULL DEFAULT 0,
    "mode" "Mode" NOT NULL,
    "merchant_key" TEXT NOT NULL,
    "reference" TEXT NOT NULL,
    "customer_key" TEXT,
    "subscription_id" TEXT,
    "create_sent" BOOLEAN NOT NULL DEFAULT false,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "message" TEXT,
    "card_token" TEXT NOT NULL,
    "last4" TEXT NOT NULL,
    "card_type" TEXT NOT NULL,
    "card_expiry" TEXT NOT NULL,
    "expiry_warned_for" TEXT,
    "payer" JSONB NOT NULL,
    "start_date" TEXT NOT NULL,
    "next_charge_date" TEXT,
    "synced_counters" TEXT NOT NULL DEFAULT '0/0/0',
    "ended_at" TIMESTAMPTZ(3),
    "closed" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "recurring_gifts_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "recurring_changes" (
    "recurring_gift_id" UUID NOT NULL,
    "change" JSONB NOT NULL,
    "actor" TEXT NOT NULL,
    "sent" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "recurring_changes_pkey" PRIMARY KEY ("recurring_gift_id")
);

CREATE TABLE "gift_events" (
    "id" BIGSERIAL NOT NULL,
    "org_id" INTEGER NOT NULL,
    "donation_id" UUID,
    "recurring_gift_id" UUID,
    "type" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "actor" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "gift_events_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "giving_totals" (
    "id" BIGSERIAL NOT NULL,
    "org_id" INTEGER NOT NULL,
    "mode" "Mode" NOT NULL,
    "day" TEXT NOT NULL,
    "fund_id" UUID NOT NULL,
    "net_cents" BIGINT NOT NULL,
    "gifts" INTEGER NOT NULL,
    "folded" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "giving_totals_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "attention_items" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "kind" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "summary" TEXT NOT NULL,
    "donation_id" UUID,
    "recurring_gift_id" UUID,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "settled_at" TIMESTAMPTZ(3),
    "settled_by" TEXT,
    "note" TEXT,

    CONSTRAINT "attention_items_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "syntch_customers" (
    "id" SERIAL NOT NULL,
    "org_id" INTEGER NOT NULL,
    "merchant_key" TEXT NOT NULL,
    "donor_email" TEXT NOT NULL,
    "mode" "Mode" NOT NULL DEFAULT 'production',
    "customer_key" TEXT,

    CONSTRAINT "syntch_customers_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "syntch_merchants" (
    "org_id" INTEGER NOT NULL,
    "mode" "Mode" NOT NULL,
    "merchant_key" TEXT NOT NULL,
    "short_period_words" BOOLEAN NOT NULL,

    CONSTRAINT "syntch_merchants_pkey" PRIMARY KEY ("org_id","mode","merchant_key")
);

CREATE TABLE "gateway_statuses" (
    "org_id" INTEGER NOT NULL,
    "credentials" TEXT NOT NULL DEFAULT 'pending',
    "message" TEXT,
    "checked_at" TIMESTAMPTZ(3),
    "breaker" TEXT NOT NULL DEFAULT 'closed',
    "blocked" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "synced_at" TIMESTAMPTZ(3),
    "compared_at" TIMESTAMPTZ(3),

    CONSTRAINT "gateway_statuses_pkey" PRIMARY KEY ("org_id")
);

CREATE TABLE "gateway_calls" (
    "id" BIGSERIAL NOT NULL,
    "org_id" INTEGER NOT NULL,
    "operation" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "cause" TEXT,
    "duration_ms" INTEGER NOT NULL,
    "correlation_id" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "gateway_calls_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "checklist_runs" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "report" JSONB NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "checklist_runs_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "users" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "email" TEXT NOT NULL,
    "password_hash" TEXT NOT NULL,
    "totp_secret" TEXT,
    "totp_enabled" BOOLEAN NOT NULL DEFAULT false,
    "totp_step" INTEGER NOT NULL DEFAULT 0,
    "recovery_hashes" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "memberships" (
    "org_id" INTEGER NOT NULL,
    "user_id" UUID NOT NULL,
    "role" "Role" NOT NULL,

    CONSTRAINT "memberships_pkey" PRIMARY KEY ("org_id","user_id")
);

CREATE TABLE "sessions" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "user_id" UUID NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "sessions_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "links" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "token_hash" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "org_id" INTEGER,
    "role" "Role",
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "links_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "audit_entries" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "actor" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "audit_entries_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "api_keys" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "key_hash" TEXT NOT NULL,
    "hint" TEXT NOT NULL,
    "read_only" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "webhook_endpoints" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "url" TEXT NOT NULL,
    "secret" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhook_endpoints_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "webhook_deliveries" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "org_id" INTEGER NOT NULL,
    "endpoint_id" UUID NOT NULL,
    "type" TEXT NOT NULL,
    "donation_id" UUID,
    "recurring_gift_id" UUID,
    "body" TEXT,
    "status" TEXT NOT NULL DEFAULT 'pending',
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "result" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhook_deliveries_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "sent_mail" (
    "key" TEXT NOT NULL,
    "sent_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "sent_mail_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "statement_mailings" (
    "org_id" INTEGER NOT NULL,
    "year" INTEGER NOT NULL,
    "donor_id" UUID NOT NULL,

    CONSTRAINT "statement_mailings_pkey" PRIMARY KEY ("org_id","year","donor_id")
);

CREATE TABLE "leases" (
    "key" TEXT NOT NULL,
    "holder" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "leases_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "throttles" (
    "key" TEXT NOT NULL,
    "hits" INTEGER NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "throttles_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "risk_counters" (
    "key" TEXT NOT NULL,
    "tokenized" INTEGER NOT NULL DEFAULT 0,
    "cards" INTEGER NOT NULL DEFAULT 0,
    "declines" INTEGER NOT NULL DEFAULT 0,
    "approvals" INTEGER NOT NULL DEFAULT 0,
    "in_flight" INTEGER NOT NULL DEFAULT 0,
    "busy_until" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "risk_counters_pkey" PRIMARY KEY ("key")
);

CREATE UNIQUE INDEX "organizations_slug_key" ON "organizations"("slug");

CREATE UNIQUE INDEX "organizations_reference_prefix_key" ON "organizations"("reference_prefix");

CREATE UNIQUE INDEX "funds_org_id_name_key" ON "funds"("org_id", "name");

CREATE UNIQUE INDEX "funds_org_id_id_key" ON "funds"("org_id", "id");

CREATE INDEX "donors_org_id_created_at_id_idx" ON "donors"("org_id", "created_at", "id");

CREATE UNIQUE INDEX "donors_org_id_email_key" ON "donors"("org_id", "email");

CREATE UNIQUE INDEX "donations_invoice_number_key" ON "donations"("invoice_number");

CREATE INDEX "donations_org_id_gave_at_id_idx" ON "donations"("org_id", "gave_at", "id");

CREATE UNIQUE INDEX "refunds_invoice_number_key" ON "refunds"("invoice_number");

CREATE UNIQUE INDEX "refunds_org_id_idempotency_key_key" ON "refunds"("org_id", "idempotency_key");

CREATE UNIQUE INDEX "refunds_donation_id_transaction_id_key" ON "refunds"("donation_id", "transaction_id");

CREATE UNIQUE INDEX "recurring_gifts_reference_key" ON "recurring_gifts"("reference");

CREATE INDEX "recurring_gifts_org_id_created_at_id_idx" ON "recurring_gifts"("org_id", "created_at", "id");

CREATE INDEX "recurring_gifts_org_id_status_idx" ON "recurring_gifts"("org_id", "status");

CREATE INDEX "recurring_gifts_org_id_customer_key_idx" ON "recurring_gifts"("org_id", "customer_key");

CREATE INDEX "recurring_gifts_donor_id_idx" ON "recurring_gifts"("donor_id");

CREATE INDEX "giving_totals_org_id_mode_day_idx" ON "giving_totals"("org_id", "mode", "day");

CREATE UNIQUE INDEX "attention_items_org_id_kind_subject_key" ON "attention_items"("org_id", "kind", "subject");

CREATE UNIQUE INDEX "syntch_customers_org_id_merchant_key_donor_email_key" ON "syntch_customers"("org_id", "merchant_key", "donor_email");

CREATE INDEX "gateway_calls_org_id_at_idx" ON "gateway_calls"("org_id", "at");

CREATE INDEX "checklist_runs_org_id_created_at_idx" ON "checklist_runs"("org_id", "created_at");

CREATE UNIQUE INDEX "users_email_key" ON "users"("email");

CREATE INDEX "memberships_user_id_idx" ON "memberships"("user_id");

CREATE INDEX "sessions_user_id_idx" ON "sessions"("user_id");

CREATE UNIQUE INDEX "links_token_hash_key" ON "links"("token_hash");

CREATE INDEX "links_email_idx" ON "links"("email");

CREATE INDEX "audit_entries_org_id_created_at_id_idx" ON "audit_entries"("org_id", "created_at", "id");

CREATE UNIQUE INDEX "api_keys_key_hash_key" ON "api_keys"("key_hash");

CREATE INDEX "webhook_endpoints_org_id_idx" ON "webhook_endpoints"("org_id");

CREATE INDEX "webhook_deliveries_org_id_created_at_id_idx" ON "webhook_deliveries"("org_id", "created_at", "id");

CREATE INDEX "webhook_deliveries_endpoint_id_idx" ON "webhook_deliveries"("endpoint_id");

ALTER TABLE "logos" ADD CONSTRAINT "logos_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "funds" ADD CONSTRAINT "funds_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "donors" ADD CONSTRAINT "donors_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "donations" ADD CONSTRAINT "donations_donor_id_fkey" FOREIGN KEY ("donor_id") REFERENCES "donors"("id") ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE "donations" ADD CONSTRAINT "donations_org_id_fund_id_fkey" FOREIGN KEY ("org_id", "fund_id") REFERENCES "funds"("org_id", "id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "donations" ADD CONSTRAINT "donations_recurring_gift_id_fkey" FOREIGN KEY ("recurring_gift_id") REFERENCES "recurring_gifts"("id") ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE "refunds" ADD CONSTRAINT "refunds_donation_id_fkey" FOREIGN KEY ("donation_id") REFERENCES "donations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "recurring_gifts" ADD CONSTRAINT "recurring_gifts_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "recurring_gifts" ADD CONSTRAINT "recurring_gifts_donor_id_fkey" FOREIGN KEY ("donor_id") REFERENCES "donors"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "recurring_gifts" ADD CONSTRAINT "recurring_gifts_org_id_fund_id_fkey" FOREIGN KEY ("org_id", "fund_id") REFERENCES "funds"("org_id", "id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "recurring_changes" ADD CONSTRAINT "recurring_changes_recurring_gift_id_fkey" FOREIGN KEY ("recurring_gift_id") REFERENCES "recurring_gifts"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "gateway_statuses" ADD CONSTRAINT "gateway_statuses_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "memberships" ADD CONSTRAINT "memberships_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "memberships" ADD CONSTRAINT "memberships_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "sessions" ADD CONSTRAINT "sessions_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "webhook_endpoints" ADD CONSTRAINT "webhook_endpoints_org_id_fkey" FOREIGN KEY ("org_id") REFERENCES "organizations"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "webhook_deliveries" ADD CONSTRAINT "webhook_deliveries_endpoint_id_fkey" FOREIGN KEY ("endpoint_id") REFERENCES "webhook_endpoints"("id") ON DELETE CASCADE ON UPDATE CASCADE;


-- Invariants that hold whatever the code does.
ALTER TABLE donations ADD CONSTRAINT donations_amounts CHECK (
  amount_cents > 0 AND fee_cents BETWEEN 0 AND amount_cents AND refunded_cents BETWEEN 0 AND amount_cents
);
ALTER TABLE refunds ADD CONSTRAINT refunds_amount CHECK (amount_cents > 0);
ALTER TABLE recurring_gifts ADD CONSTRAINT recurring_gifts_amount CHECK (amount_cents > 0);
CREATE UNIQUE INDEX funds_one_default ON funds (org_id) WHERE is_default;
CREATE UNIQUE INDEX donations_one_renewal ON donations (recurring_gift_id, transaction_id) WHERE source = 'renewal';
CREATE UNIQUE INDEX donations_one_import ON donations (org_id, import_key) WHERE import_key IS NOT NULL;
-- One donor has at most one unsettled charge of any amount.
CREATE UNIQUE INDEX donations_one_unsettled ON donations (org_id, mode, email, amount_cents)
  WHERE status IN ('pending', 'unknown');

CREATE INDEX donations_by_transaction ON donations (transaction_id) WHERE transaction_id IS NOT NULL;
CREATE INDEX donations_by_donor ON donations (donor_id, gave_at) WHERE donor_id IS NOT NULL;
CREATE INDEX donations_by_recurring_gift ON donations (recurring_gift_id) WHERE recurring_gift_id IS NOT NULL;
CREATE INDEX donations_sandbox ON donations (org_id, gave_at, id) WHERE mode = 'sandbox';
CREATE INDEX donations_unusual ON donations (org_id, status, gave_at, id)
  WHERE status IN ('unknown', 'declined', 'failed', 'refunded');
CREATE INDEX refunds_unsettled ON refunds (org_id) WHERE status IN ('pending', 'unknown');
CREATE INDEX gift_events_by_donation ON gift_events (donation_id) WHERE donation_id IS NOT NULL;
CREATE INDEX gift_events_by_recurring_gift ON gift_events (recurring_gift_id) WHERE recurring_gift_id IS NOT NULL;
CREATE INDEX giving_totals_unfolded ON giving_totals (id) WHERE NOT folded;

-- Donor search matches the beginnings of the words of a name or an email address.
CREATE FUNCTION search_words(text) RETURNS tsvector LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN array_to_tsvector(array_remove(regexp_split_to_array(
  lower(regexp_replace(normalize($1, NFD), '[\u0300-\u036f]', '', 'g')), '[\s@.,+&_''\u2019()-]+'), ''));
CREATE INDEX donors_search ON donors
  USING gin (search_words(first_name || ' ' || last_name || ' ' || coalesce(email, '')));

-- Counts may be lost in a crash; in return, counting never waits for the disk.
ALTER TABLE risk_counters SET UNLOGGED, SET (fillfactor = 50);
ALTER TABLE throttles SET UNLOGGED;

CREATE FUNCTION total_new_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, gift_date, fund_id, sum(amount_cents - refunded_cents), count(*)
  FROM new_rows WHERE status = 'succeeded' GROUP BY 1, 2, 3, 4;
  RETURN NULL;
END $$;

CREATE FUNCTION total_changed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts)
  SELECT org_id, mode, gift_date, fund_id, sum(sign * (amount_cents - refunded_cents)), sum(sign)
  FROM (SELECT 1 AS sign, * FROM new_rows UNION ALL SELECT -1, * FROM old_rows) AS changes
  WHERE status = 'succeeded' GROUP BY 1, 2, 3, 4
  HAVING sum(sign) <> 0 OR sum(sign * (amount_cents - refunded_cents)) <> 0;
  RETURN NULL;
END $$;

CREATE TRIGGER total_new_gifts AFTER INSERT ON donations REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION total_new_gifts();
CREATE TRIGGER total_changed_gifts AFTER UPDATE ON donations REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION total_changed_gifts();

-- Jobs are [{ task, payload, key?, delaySeconds?, replaces? }]; see lib/platform/queue.ts. Each is flagged with
-- its lane; see lib/jobs/lanes.ts.
-- The queue's size swings too fast for its statistics, so its statements are planned once, and on the indexes.
CREATE FUNCTION queue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE job jsonb;
BEGIN
  FOR job IN SELECT jsonb_array_elements(jobs) LOOP
    IF job->>'replaces' IS NOT NULL THEN
      PERFORM graphile_worker.remove_job(job->>'replaces');
    END IF;
    PERFORM graphile_worker.add_job(
      job->>'task', (job->'payload')::json, job_key => job->>'key',
      flags => ARRAY[CASE job->>'task'
        WHEN 'send-mail' THEN 'mail'
        WHEN 'deliver-webhook' THEN 'webhooks:' || (job->'payload'->>'orgId')
        ELSE 'gateway:' || (job->'payload'->>'orgId') END],
      run_at => now() + make_interval(secs => coalesce((job->>'delaySeconds')::float8, 0))
    );
  END LOOP;
END $$;

-- Appends a change to the history and queues all that follows from it, inside the statement that makes
-- the change. See lib/history/record-event.ts.
CREATE FUNCTION record_event(org int, donation uuid, recurring_gift uuid, event jsonb) RETURNS bool
LANGUAGE plpgsql AS $$
DECLARE delivery uuid;
BEGIN
  INSERT INTO gift_events (org_id, donation_id, recurring_gift_id, type, detail, actor)
  VALUES (org, donation, recurring_gift, event->>'type', event->>'detail', event->>'actor');
  PERFORM queue_jobs(event->'jobs');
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

-- Takes the organization's turn at the counters, and starts a new window for those that have none.
CREATE FUNCTION open_risk_counters(org int, keys text[], window_seconds int) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(1, org);
  INSERT INTO risk_counters AS c (key, expires_at)
  SELECT unnest(keys), now() + make_interval(secs => window_seconds)
  ON CONFLICT (key) DO UPDATE
    SET tokenized = 0, cards = 0, declines = 0, approvals = 0, expires_at = excluded.expires_at
    WHERE c.expires_at < now();
END $$;

-- Both functions below take [{ key, base, credit, cap, tokenized?, cards? }] and return the limit that stands
-- in the way, or nothing. See lib/risk/limits.ts.
CREATE FUNCTION admit_card(org int, keys text[], limits jsonb, window_seconds int, card_key text)
RETURNS TABLE (blocking_key text, exhausted bool, retry_after int) LANGUAGE plpgsql AS $$
DECLARE new_cards int;
BEGIN
  PERFORM open_risk_counters(org, keys, window_seconds);
  RETURN QUERY
    SELECT c.key, true, ceil(extract(epoch FROM c.expires_at - now()))::int
    FROM jsonb_to_recordset(limits) AS l(key text, base int, credit float8, cap int, tokenized int, cards int)
    JOIN risk_counters c ON c.key = l.key AND c.key = ANY (keys)
    WHERE c.declines >= least(l.cap, l.base + floor(c.approvals * l.credit))
      OR c.tokenized - c.approvals >= l.tokenized OR c.cards - c.approvals >= l.cards
    ORDER BY array_position(keys, c.key) LIMIT 1;
  IF NOT FOUND THEN
    SELECT (tokenized = 0)::int INTO new_cards FROM risk_counters WHERE key = card_key;
    UPDATE risk_counters SET tokenized = tokenized + 1, cards = cards + new_cards WHERE key = ANY (keys);
  END IF;
END $$;

-- A charge in flight counts as a decline until it is known not to be one, so a burst can't outrun a limit.
CREATE FUNCTION admit_charge(org int, keys text[], limits jsonb, window_seconds int, busy_seconds int)
RETURNS TABLE (blocking_key text, exhausted bool, retry_after int) LANGUAGE plpgsql AS $$
BEGIN
  PERFORM open_risk_counters(org, keys, window_seconds);
  RETURN QUERY
    SELECT c.key, c.declines >= allowed, ceil(extract(epoch FROM c.expires_at - now()))::int
    FROM jsonb_to_recordset(limits) AS l(key text, base int, credit float8, cap int)
    JOIN risk_counters c ON c.key = l.key AND c.key = ANY (keys),
    LATERAL (SELECT least(l.cap, l.base + floor(c.approvals * l.credit)) AS allowed) AS a
    WHERE c.declines + c.in_flight * (c.busy_until > now())::int >= allowed
    ORDER BY 2 DESC, array_position(keys, c.key) LIMIT 1;
  IF NOT FOUND THEN
    -- busy_until forgets the places that a killed process never gave back.
    UPDATE risk_counters
    SET in_flight = in_flight * (busy_until > now())::int + 1, busy_until = now() + make_interval(secs => busy_seconds)
    WHERE key = ANY (keys);
  END IF;
END $$;

CREATE FUNCTION release_charge(org int, keys text[], approved int, declined int)
RETURNS TABLE (counter_key text, decline_count int, approval_count int) LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(1, org);
  RETURN QUERY
    UPDATE risk_counters
    SET in_flight = greatest(0, in_flight - 1), approvals = approvals + approved, declines = declines + declined
    WHERE key = ANY (keys) RETURNING key, declines, approvals;
END $$;
