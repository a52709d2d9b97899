-- A connection that has no gifts can be removed, with its deposits. Each of their postings is followed by its opposite.
CREATE OR REPLACE FUNCTION reverse_removed_deposit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO ledger_postings (org_id, mode, kind, movement, is_correction, debit, credit, cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, posted_on)
  SELECT org_id, mode, kind, movement, true, debit, credit, -cents, fund_id, connection_id,
    donation_id, deposit_id, journal_entry_id, day, to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')
  FROM ledger_postings JOIN organizations o ON o.id = org_id WHERE deposit_id = OLD.id;
  RETURN NULL;
END $$;
