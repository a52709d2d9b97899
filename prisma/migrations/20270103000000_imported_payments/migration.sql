-- An imported row keeps the ids by which a provider may report the same payment later.
ALTER TABLE import_lines
  ADD COLUMN payment_id text,
  ADD COLUMN charge_id text,
  ADD COLUMN invoice_number text,
  ADD COLUMN connection_id uuid;
CREATE INDEX import_lines_naming_payments ON import_lines (org_id)
  WHERE payment_id IS NOT NULL OR charge_id IS NOT NULL OR invoice_number IS NOT NULL;

-- A line's key holds its day, so the zone that gave that day is needed to know the row again.
ALTER TABLE imports ADD COLUMN time_zone text;
UPDATE imports SET time_zone = o.time_zone FROM organizations o WHERE o.id = org_id;
