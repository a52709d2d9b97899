-- An approved gift claims its sale or its hold, however the gift reached the books.
CREATE OR REPLACE FUNCTION claim_charge() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM claim_transaction(NEW.org_id, NEW.connection_id, (CASE NEW.status WHEN 'held' THEN 'hold' ELSE 'sale' END)::"TransactionKind",
    NEW.transaction_id, NEW.id, NEW.amount_cents, NEW.gave_at);
  RETURN NULL;
END $$;
