-- Whether one field of a split's allocations adds up to the total.
CREATE OR REPLACE FUNCTION adds_up(allocations jsonb, field text, total int) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT sum((part->>field)::int) FROM jsonb_array_elements(allocations) AS part) IS NOT DISTINCT FROM total;
