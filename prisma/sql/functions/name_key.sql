-- Equal for two spellings that differ only in case, accents, spacing or punctuation.
CREATE OR REPLACE FUNCTION name_key(text, text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim(regexp_replace(
  lower(regexp_replace(normalize($1 || ' ' || $2, NFD), '[\u0300-\u036f.''\u2019]', '', 'g')), '[\s,-]+', ' ', 'g'));
