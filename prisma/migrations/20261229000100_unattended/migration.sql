-- These tables describe this installation and not its organizations, so backups leave them out.

CREATE TABLE installation (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  standby_since timestamptz(3),
  worker_seen_at timestamptz(3),
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO installation DEFAULT VALUES;

CREATE TABLE scheduled_tasks (
  name text PRIMARY KEY,
  period bigint NOT NULL,
  failing_since timestamptz(3)
);

CREATE TYPE "BackupReason" AS ENUM ('nightly', 'upgrade');

CREATE TABLE backups (
  id serial PRIMARY KEY,
  reason "BackupReason" NOT NULL,
  file text NOT NULL,
  started_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  bytes bigint,
  checked_at timestamptz(3),
  failure text,
  on_data_disk boolean,
  has_keys boolean NOT NULL DEFAULT false
);

CREATE TABLE alerts (
  kind text PRIMARY KEY,
  since timestamptz(3),
  mailed_at timestamptz(3)
);
