-- True while a backup is loaded, which brings its own postings and claims.
CREATE OR REPLACE FUNCTION is_restoring() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(current_setting('almoner.restoring', true), '') = 'on';
