CREATE OR REPLACE TRIGGER count_new_gift BEFORE INSERT ON donations
  FOR EACH ROW WHEN (NEW.status = 'succeeded' AND NOT NEW.counts) EXECUTE FUNCTION count_paid_gift();
