-- Donor search matches the beginnings of the words of a name or an email address.
CREATE OR REPLACE FUNCTION search_words(text) RETURNS tsvector LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN array_to_tsvector(array_remove(regexp_split_to_array(
  lower(regexp_replace(normalize($1, NFD), '[\u0300-\u036f]', '', 'g')), '[\s@.,+&_''\u2019()-]+'), ''));
