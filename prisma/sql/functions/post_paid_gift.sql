-- Posts a gift in the statement that makes it paid.
CREATE OR REPLACE FUNCTION post_paid_gift() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM post_first_postings(ARRAY[NEW.id]);
  RETURN NULL;
END $$;
