"use server";

import { headers } from "next/headers";
import { addressOf, asRefusal, refusalBody } from "@/app/_edge/http";
import type { Answer } from "@/components/checkout/use-gift";
import { give } from "@/lib/giving/checkout/give";

async function take(request: object): Promise<Answer> {
  return give(request, addressOf(await headers())).catch((error: unknown) => refusalBody(asRefusal(error)));
}

export async function chargeAction(request: object): Promise<Answer> {
  return take({ ...request, isRecurring: false });
}

export async function recurringAction(request: object): Promise<Answer> {
  return take({ ...request, isRecurring: true });
}
