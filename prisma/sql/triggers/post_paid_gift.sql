CREATE OR REPLACE TRIGGER post_paid_gift AFTER UPDATE OF status ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND OLD.status NOT IN ('succeeded', 'refunded', 'disputed', 'returned'))
  EXECUTE FUNCTION post_paid_gift();
