CREATE OR REPLACE TRIGGER reverse_removed_deposit AFTER DELETE ON deposits FOR EACH ROW EXECUTE FUNCTION reverse_removed_deposit();
