-- Undoing an import removes its gifts. Their postings stay, and each is followed by its opposite.
CREATE OR REPLACE FUNCTION reverse_removed_gifts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO ledger_postings (org_id, mode, kind, movement, is_correction, debit, credit, cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, posted_on)
  SELECT p.org_id, p.mode, kind, movement, true, debit, credit, -cents, p.fund_id, p.connection_id,
    donation_id, deposit_id, journal_entry_id, day, to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')
  FROM old_rows d JOIN organizations o ON o.id = d.org_id,
    LATERAL (SELECT * FROM ledger_postings WHERE donation_id = d.id OFFSET 0) AS p;
  RETURN NULL;
END $$;
