import { z } from "zod";
import type { Organization } from "@/lib/platform/db";
import { PAGE_SIZE, type Paged } from "@/lib/platform/paging";
import type { Actor } from "@/lib/records/history/audit";

interface ApiRequest {
  actor: Actor;
  org: Organization;
  id: string;
  query: Record<string, string>;
  body: unknown;
  idempotencyKey: string | null;
}

export interface Endpoint {
  method: "get" | "post" | "put" | "patch";
  path: string;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodObject;
  /** The key must have been made with --manage. */
  needsManage?: boolean;
  needsIdempotencyKey?: boolean;
  /** The answer is 202 when this field of it has one of these values: the gateway has yet to confirm. */
  accepted?: [field: string, ...values: string[]];
  response: z.ZodType;
  handle(request: ApiRequest): Promise<object>;
}

const LIMIT = "limit must be a whole number from 1 to 100.";
export const paging = z.object({
  limit: z.coerce.number(LIMIT).int(LIMIT).min(1, LIMIT).max(100, LIMIT).default(PAGE_SIZE),
  cursor: z.string().optional().describe("The nextCursor of the page before."),
});

export const listOf = (item: z.ZodType): z.ZodType =>
  z.object({ data: z.array(item), nextCursor: z.string().nullable() });
export const list = <T>({ items, nextCursor }: Paged<T>, show: (item: T) => object): object => ({
  data: items.map(show),
  nextCursor,
});

export const mode = z
  .enum(["sandbox", "production"])
  .optional()
  .describe("Unset: live records, and sandbox ones too while the organization is in sandbox mode.");
