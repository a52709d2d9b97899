-- Gives a gift that has just been paid the cached figures that go with its first postings.
CREATE OR REPLACE FUNCTION count_paid_gift() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.counts := true;
  NEW.net_cents := NEW.amount_cents - NEW.refunded_cents;
  RETURN NEW;
END $$;
