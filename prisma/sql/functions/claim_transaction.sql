-- Ties a provider's transaction to a gift. The first gift to claim it keeps it, unless that one was withdrawn.
CREATE OR REPLACE FUNCTION claim_transaction(org int, connection uuid, what "TransactionKind", their_id text, gift uuid, cents int, at timestamptz)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO provider_transactions AS known (org_id, connection_id, kind, provider_id, donation_id, amount_cents, happened_at)
  VALUES (org, connection, what, their_id, gift, cents, at)
  ON CONFLICT (provider_id, connection_id, kind) DO UPDATE SET donation_id = gift
  WHERE known.donation_id IS NULL OR (SELECT status FROM donations WHERE id = known.donation_id) = 'failed';
END $$;
