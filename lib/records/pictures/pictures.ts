import { isUuid } from "@/lib/input/text";
import { db, query, sql, transaction } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";
import { preparePicture } from "./prepare-picture";

/** The organization's own, or with `fund` that fund's. Null removes it. */
export async function savePicture(
  actor: Actor,
  file: Buffer | null,
  fund?: { id: string; name: string },
): Promise<void> {
  const { orgId } = actor;
  const bytes = file && new Uint8Array(await preparePicture(file));
  const [table, row] = fund
    ? [sql`funds`, sql`org_id = ${orgId} AND id = ${fund.id}::uuid`]
    : [sql`organizations`, sql`id = ${orgId}`];
  await transaction(async (tx) => {
    const [old] = await query<{ id: string | null }>(
      sql`SELECT picture_id::text AS id FROM ${table} WHERE ${row} FOR NO KEY UPDATE`,
      tx,
    );
    if (old?.id) await tx.picture.deleteMany({ where: { orgId, id: old.id } });
    const added = bytes && (await tx.picture.create({ data: { orgId, bytes }, select: { id: true } }));
    await query(sql`UPDATE ${table} SET picture_id = ${added?.id ?? null}::uuid WHERE ${row}`, tx);
    await audit(actor, file ? "Changed a picture" : "Removed a picture", fund?.name ?? "The giving page", tx);
  });
}

export async function pictureBytes(orgId: number, id: string): Promise<Uint8Array<ArrayBuffer>> {
  return found(isUuid(id) ? await db().picture.findFirst({ where: { orgId, id } }) : null, "picture").bytes;
}
