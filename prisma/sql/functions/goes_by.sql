-- Whether this name is the donor's own, another spelling of it, or blank.
CREATE OR REPLACE FUNCTION goes_by(donor donors, first text, last text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (first = donor.first_name AND last = donor.last_name)
  OR name_key(first, last) = ANY (donor.other_names || ARRAY[name_key(donor.first_name, donor.last_name), '']);
