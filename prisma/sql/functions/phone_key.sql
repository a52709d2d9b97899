-- A phone number is found by its last digits, however it was typed.
CREATE OR REPLACE FUNCTION phone_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN reverse(regexp_replace($1, '[a-zA-Z]+\.? ?[0-9]+\s*$|[^0-9]', '', 'g'));
