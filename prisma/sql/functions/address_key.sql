-- Equal for two spellings of one street address and postal code. Null without a street.
CREATE OR REPLACE FUNCTION address_key(address jsonb) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN name_key(nullif(address->>'address1', ''), coalesce(left(address->>'postalCode', 5), ''));
