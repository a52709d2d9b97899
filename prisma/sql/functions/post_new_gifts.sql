-- Posts the gifts that are stored as paid already.
CREATE OR REPLACE FUNCTION post_new_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE paid uuid[] := ARRAY(SELECT id FROM new_rows WHERE status IN ('succeeded', 'refunded'));
BEGIN
  IF cardinality(paid) > 0 THEN
    PERFORM post_first_postings(paid);
  END IF;
  RETURN NULL;
END $$;
