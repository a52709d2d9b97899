"use server";

import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaClient } from "../../../generated/client";

let prisma;

export async function chargeAction(body) {
  prisma ??= new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
  const { id } = await prisma.floorRow.create({ data: { status: "pending", body } });
  await prisma.$transaction(async (tx) => {
    await tx.floorRow.update({ where: { id }, data: { status: "done" } });
    await tx.$executeRaw`SELECT graphile_worker.add_job('floor', ${JSON.stringify({ id })}::json)`;
  });
  return { id, status: "succeeded" };
}
