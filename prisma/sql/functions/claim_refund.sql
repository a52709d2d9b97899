CREATE OR REPLACE FUNCTION claim_refund() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM claim_transaction(NEW.org_id, NEW.connection_id, 'refund', NEW.transaction_id, NEW.donation_id, NEW.amount_cents, NEW.created_at);
  RETURN NULL;
END $$;
