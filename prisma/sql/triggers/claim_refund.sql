CREATE OR REPLACE TRIGGER claim_refund AFTER INSERT OR UPDATE OF transaction_id ON refunds
  FOR EACH ROW WHEN (NEW.transaction_id IS NOT NULL AND NOT NEW.is_void AND NOT is_restoring()) EXECUTE FUNCTION claim_refund();
