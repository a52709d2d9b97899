CREATE OR REPLACE TRIGGER count_paid_gift BEFORE UPDATE OF status ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND OLD.status NOT IN ('succeeded', 'refunded', 'disputed', 'returned'))
  EXECUTE FUNCTION count_paid_gift();
