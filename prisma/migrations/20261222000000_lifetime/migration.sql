CREATE TYPE "ContractCreation" AS ENUM ('not_sent', 'in_doubt', 'look_only', 'made');
ALTER TABLE recurring_gifts
  ADD COLUMN creation "ContractCreation" NOT NULL DEFAULT 'not_sent',
  ADD COLUMN behind_since TIMESTAMPTZ(3),
  ADD COLUMN cancel_asked BOOLEAN NOT NULL DEFAULT false;
UPDATE recurring_gifts r SET
  creation = CASE WHEN subscription_id IS NOT NULL THEN 'made' WHEN create_sent THEN 'in_doubt' ELSE 'not_sent' END::"ContractCreation",
  cancel_asked = status = 'cancelling'
    OR EXISTS (SELECT FROM gift_events WHERE recurring_gift_id = r.id AND type = 'recurring_gift.cancelling');
ALTER TABLE recurring_gifts DROP COLUMN create_sent;

ALTER TABLE attention_items ADD COLUMN mailed_at TIMESTAMPTZ(3);

ALTER TABLE gateway_statuses
  ADD COLUMN sync_failures INTEGER NOT NULL DEFAULT 0,
  ADD COLUMN compare_failures INTEGER NOT NULL DEFAULT 0,
  ADD COLUMN restored_at TIMESTAMPTZ(3);

CREATE TYPE "MessageStatus" AS ENUM ('queued', 'sent', 'failed', 'dropped');
CREATE TABLE messages (
  id UUID NOT NULL DEFAULT gen_random_uuid(),
  key TEXT NOT NULL,
  org_id INTEGER,
  letter JSONB,
  recipient TEXT NOT NULL DEFAULT '',
  subject TEXT NOT NULL DEFAULT '',
  status "MessageStatus" NOT NULL,
  reason TEXT,
  attempts INTEGER NOT NULL DEFAULT 0,
  created_at TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  sent_at TIMESTAMPTZ(3),
  CONSTRAINT messages_pkey PRIMARY KEY (id)
);
INSERT INTO messages (key, status, created_at, sent_at) SELECT key, 'sent', sent_at, sent_at FROM sent_mail;
DROP TABLE sent_mail;
CREATE UNIQUE INDEX messages_key_key ON messages (key);
CREATE INDEX messages_org_id_created_at_id_idx ON messages (org_id, created_at, id);
CREATE INDEX messages_unsent ON messages (status, org_id, created_at) WHERE status IN ('queued', 'failed');
