CREATE OR REPLACE TRIGGER claim_charge AFTER INSERT OR UPDATE OF status, transaction_id ON donations
  FOR EACH ROW WHEN (NEW.transaction_id IS NOT NULL AND NEW.connection_id IS NOT NULL AND NOT is_restoring()
    AND NEW.status IN ('succeeded', 'refunded', 'disputed', 'returned', 'processing', 'held'))
  EXECUTE FUNCTION claim_charge();
