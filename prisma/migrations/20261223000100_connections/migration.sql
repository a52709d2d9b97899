CREATE TYPE "CredentialState" AS ENUM ('pending', 'active', 'error', 'missing');
CREATE TABLE connections (
  id UUID NOT NULL DEFAULT gen_random_uuid(),
  org_id INTEGER NOT NULL,
  provider TEXT NOT NULL,
  name TEXT NOT NULL,
  mode "Mode" NOT NULL,
  merchant_key TEXT NOT NULL,
  config JSONB,
  is_main BOOLEAN NOT NULL DEFAULT false,
  enabled BOOLEAN NOT NULL DEFAULT true,
  credentials "CredentialState" NOT NULL DEFAULT 'pending',
  message TEXT,
  checked_at TIMESTAMPTZ(3),
  failing_since TIMESTAMPTZ(3),
  alerted_at TIMESTAMPTZ(3),
  breaker TEXT NOT NULL DEFAULT 'closed',
  breaker_at TIMESTAMPTZ(3),
  blocked TEXT[] DEFAULT ARRAY[]::TEXT[],
  synced_at TIMESTAMPTZ(3),
  compared_at TIMESTAMPTZ(3),
  sync_failures INTEGER NOT NULL DEFAULT 0,
  compare_failures INTEGER NOT NULL DEFAULT 0,
  restored_at TIMESTAMPTZ(3),
  created_at TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  CONSTRAINT connections_pkey PRIMARY KEY (id),
  CONSTRAINT connections_org_id_fkey FOREIGN KEY (org_id) REFERENCES organizations (id) ON DELETE RESTRICT ON UPDATE CASCADE,
  -- The main connection's config is in the organization's own columns, and nowhere else.
  CONSTRAINT connections_config_once CHECK ((config IS NULL) = (is_main OR credentials = 'missing')),
  CONSTRAINT connections_missing_is_off CHECK (credentials <> 'missing' OR NOT (enabled OR is_main))
);
CREATE UNIQUE INDEX connections_org_id_id_key ON connections (org_id, id);
CREATE UNIQUE INDEX connections_org_id_provider_mode_merchant_key_key ON connections (org_id, provider, mode, merchant_key);
CREATE UNIQUE INDEX connections_one_main ON connections (org_id) WHERE is_main;

-- A config may have been stored as a JSON string.
CREATE FUNCTION config_object(stored jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE jsonb_typeof(stored) WHEN 'string' THEN (stored #>> '{}')::jsonb ELSE stored END;
EXCEPTION WHEN data_exception THEN
  RETURN '{}';
END $$;

INSERT INTO connections (org_id, provider, name, mode, merchant_key, is_main, credentials, message, checked_at, breaker,
  blocked, synced_at, compared_at, sync_failures, compare_failures, restored_at, created_at)
SELECT o.id, 'syntch', trim('Syntch ' || coalesce(config->>'merchantKey', '')),
  CASE WHEN config->>'paymentMode' = 'production' OR config->'isSandbox' = 'false' THEN 'production' ELSE 'sandbox' END::"Mode",
  coalesce(config->>'merchantKey', ''), true, coalesce(s.credentials, 'pending')::"CredentialState", s.message, s.checked_at,
  coalesce(s.breaker, 'closed'), coalesce(s.blocked, '{}'), s.synced_at, s.compared_at, coalesce(s.sync_failures, 0),
  coalesce(s.compare_failures, 0), s.restored_at, o.created_at
FROM organizations o LEFT JOIN gateway_statuses s ON s.org_id = o.id, config_object(o.payment_gateway_config) AS config
WHERE o.payment_gateway = 'syntch';
DROP FUNCTION config_object;

-- Changing merchant or mode used to overwrite the credentials, so only their records remember the earlier accounts.
INSERT INTO connections (org_id, provider, name, mode, merchant_key, enabled, credentials, restored_at, created_at)
SELECT used.org_id, 'syntch', 'Syntch ' || merchant_key || CASE mode WHEN 'sandbox' THEN ' (sandbox)' ELSE ' (live)' END,
  mode, merchant_key, false, 'missing', s.restored_at, o.created_at
FROM (
  SELECT org_id, mode, merchant_key FROM donations WHERE merchant_key IS NOT NULL
  UNION SELECT org_id, mode, merchant_key FROM recurring_gifts
  UNION SELECT org_id, mode, merchant_key FROM card_tokens
  UNION SELECT org_id, mode, merchant_key FROM syntch_customers
) AS used JOIN organizations o ON o.id = used.org_id LEFT JOIN gateway_statuses s ON s.org_id = o.id
ON CONFLICT DO NOTHING;
DROP TABLE gateway_statuses;

ALTER TABLE donations ADD COLUMN connection_id UUID;
UPDATE donations t SET connection_id = c.id FROM connections c
WHERE (c.org_id, c.mode, c.merchant_key) = (t.org_id, t.mode, t.merchant_key);
ALTER TABLE recurring_gifts ADD COLUMN connection_id UUID;
UPDATE recurring_gifts t SET connection_id = c.id FROM connections c
WHERE (c.org_id, c.mode, c.merchant_key) = (t.org_id, t.mode, t.merchant_key);
ALTER TABLE card_tokens ADD COLUMN connection_id UUID;
UPDATE card_tokens t SET connection_id = c.id FROM connections c
WHERE (c.org_id, c.mode, c.merchant_key) = (t.org_id, t.mode, t.merchant_key);
ALTER TABLE syntch_customers ADD COLUMN connection_id UUID;
UPDATE syntch_customers t SET connection_id = c.id FROM connections c
WHERE (c.org_id, c.mode, c.merchant_key) = (t.org_id, t.mode, t.merchant_key);
ALTER TABLE refunds ADD COLUMN connection_id UUID;
UPDATE refunds SET connection_id = d.connection_id FROM donations d WHERE d.id = donation_id;
ALTER TABLE gateway_calls ADD COLUMN connection_id UUID;
UPDATE gateway_calls t SET connection_id = c.id FROM connections c WHERE c.org_id = t.org_id AND c.is_main;

ALTER TABLE donations ADD CONSTRAINT donations_connection CHECK ((connection_id IS NULL) = (merchant_key IS NULL));
ALTER TABLE recurring_gifts ALTER connection_id SET NOT NULL;
ALTER TABLE card_tokens ALTER connection_id SET NOT NULL;
ALTER TABLE syntch_customers ALTER connection_id SET NOT NULL;
ALTER TABLE refunds ALTER connection_id SET NOT NULL;
ALTER TABLE donations ADD CONSTRAINT donations_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE recurring_gifts ADD CONSTRAINT recurring_gifts_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE syntch_customers ADD CONSTRAINT syntch_customers_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE refunds ADD CONSTRAINT refunds_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE card_tokens ADD CONSTRAINT card_tokens_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE card_tokens ADD COLUMN detour TEXT;
ALTER TABLE api_keys ADD COLUMN can_manage BOOLEAN NOT NULL DEFAULT false;

-- Two merchants can have equal transaction ids and contract keys, so such a subject begins with its connection.
UPDATE attention_items item SET subject = coalesce(
  coalesce(
    (SELECT connection_id FROM donations WHERE id = item.donation_id),
    (SELECT connection_id FROM recurring_gifts WHERE id = item.recurring_gift_id),
    (SELECT id FROM connections WHERE org_id = item.org_id AND is_main)
  ) || ' ' || subject, subject)
WHERE kind IN ('only_at_gateway', 'amount_differs', 'contract_adopted', 'poll_failing', 'poll_blocked')
  OR (kind = 'contract_differs' AND subject IS DISTINCT FROM recurring_gift_id::text);

-- The worker keeps these in step from here on; see lib/connections/setup/missing-credentials.ts.
INSERT INTO attention_items (org_id, kind, subject, summary)
SELECT org_id, 'credentials_missing', id, 'Merchant ' || merchant_key || ', in ' || mode || ' mode, has gifts that still need it.'
FROM connections c WHERE credentials = 'missing' AND (
  EXISTS (SELECT FROM recurring_gifts WHERE connection_id = c.id AND status NOT IN ('cancelled', 'failed'))
  OR EXISTS (SELECT FROM donations WHERE connection_id = c.id AND status IN ('pending', 'unknown'))
  OR EXISTS (SELECT FROM refunds WHERE connection_id = c.id AND status IN ('pending', 'unknown')));

CREATE TABLE routing_rules (
  id UUID NOT NULL DEFAULT gen_random_uuid(),
  org_id INTEGER NOT NULL,
  position INTEGER NOT NULL,
  min_cents INTEGER,
  max_cents INTEGER,
  fund_id UUID,
  method TEXT,
  recurring BOOLEAN,
  connection_id UUID NOT NULL,
  fallback_connection_id UUID,
  CONSTRAINT routing_rules_pkey PRIMARY KEY (id)
);
CREATE UNIQUE INDEX routing_rules_org_id_position_key ON routing_rules (org_id, position);
ALTER TABLE routing_rules ADD CONSTRAINT routing_rules_org_id_fund_id_fkey FOREIGN KEY (org_id, fund_id)
  REFERENCES funds (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE routing_rules ADD CONSTRAINT routing_rules_org_id_connection_id_fkey FOREIGN KEY (org_id, connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE routing_rules ADD CONSTRAINT routing_rules_org_id_fallback_connection_id_fkey FOREIGN KEY (org_id, fallback_connection_id)
  REFERENCES connections (org_id, id) ON DELETE RESTRICT ON UPDATE CASCADE;

-- As before, but a job that names its connection gets that connection's lane.
CREATE OR REPLACE FUNCTION queue_jobs(jobs jsonb) RETURNS void LANGUAGE plpgsql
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
        ELSE 'gateway:' || coalesce(job->'payload'->>'connectionId', job->'payload'->>'orgId') END],
      run_at => now() + make_interval(secs => coalesce((job->>'delaySeconds')::float8, 0))
    );
  END LOOP;
END $$;
