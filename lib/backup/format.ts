// A backup is gzipped lines of JSON: a header, then batches of each table's rows, the waiting jobs, and an end mark.
//   {"almonerBackup":1,"migration":"…"}
//   {"table":"funds","rows":[{…},{…}]}
//   {"jobs":[{…}]}
//   {"end":true}
import { z } from "zod";

export const headerSchema = z.object({
  almonerBackup: z.literal(1),
  migration: z.string(),
  /** The ENCRYPTION_KEYS of the installation, encrypted with BACKUP_PASSPHRASE. */
  lockedKeys: z.string().optional(),
  madeAt: z.coerce.date().optional(),
});

export type Header = z.output<typeof headerSchema>;

export const END_MARK = '{"end":true}';

/** A batch ends with the row that takes it past this size. That bounds memory, and PostgreSQL's largest value. */
export const BATCH_BYTES = 256 * 1024;
