CREATE OR REPLACE FUNCTION keep_postings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'A posting is never changed or removed. Post a correction instead.';
END $$;
