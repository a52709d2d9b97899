-- Finds or adds the donor of a paid gift, and holds their row against a merge. Anyone can give under any email address,
-- so nothing is overwritten: blanks are filled from a gift in the donor's own name, and another address is only offered.
CREATE OR REPLACE FUNCTION find_donor(org int, mail text, first text, last text, tel text, place jsonb) RETURNS uuid
LANGUAGE plpgsql AS $$
DECLARE
  donor donors;
  place_key text := address_key(place);
BEGIN
  LOOP
    SELECT * INTO donor FROM donors p
    WHERE org_id = org AND email = mail AND (giver_key = '' OR giver_key = name_key(first, last) OR goes_by(p, first, last))
    ORDER BY giver_key DESC LIMIT 1 FOR NO KEY UPDATE;
    EXIT WHEN FOUND;
    INSERT INTO donors (org_id, email, first_name, last_name, phone, address) VALUES (org, mail, first, last, tel, place)
    ON CONFLICT DO NOTHING RETURNING * INTO donor;
    IF FOUND THEN RETURN donor.id; END IF;
  END LOOP;
  WHILE donor.merged_into IS NOT NULL LOOP
    SELECT * INTO donor FROM donors WHERE id = donor.merged_into FOR NO KEY UPDATE;
  END LOOP;

  IF donor.phone = '' AND tel <> '' AND goes_by(donor, first, last) THEN
    UPDATE donors SET phone = tel WHERE id = donor.id;
  END IF;
  IF place_key IS NULL OR place_key = ANY (donor.seen_addresses || address_key(donor.address)) THEN
    RETURN donor.id;
  ELSIF address_key(donor.address) IS NULL AND goes_by(donor, first, last) THEN
    UPDATE donors SET address = place WHERE id = donor.id;
  ELSE
    UPDATE donors SET offered_address = place WHERE id = donor.id;
  END IF;
  RETURN donor.id;
END $$;
