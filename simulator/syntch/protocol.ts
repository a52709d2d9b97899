// The ServiceStack conventions that Syntch follows.
import type { Merchant } from "./state";

export interface Answer {
  status: number;
  body?: unknown;
}

export interface Call {
  merchant: Merchant;
  /** The body and the query string together. */
  fields: unknown;
  /** The route's variable parts, after the merchant key. */
  keys: string[];
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }

  get answer(): Answer {
    const Errors = this.field ? [{ ErrorCode: this.code, FieldName: this.field, Message: this.message }] : [];
    return {
      status: this.status,
      body: { ResponseStatus: { ErrorCode: this.code, Message: this.message, Errors } },
    };
  }
}

export function invalid(field: string, problem: string): ApiError {
  return new ApiError(400, "ValidationException", `'${field}' ${problem}.`, field);
}

/** Finds "A.B" in any letter case. */
export function get(fields: unknown, path: string): unknown {
  let value = fields;
  for (const name of path.toLowerCase().split(".")) {
    if (typeof value !== "object" || value === null) return undefined;
    value = Object.entries(value).find(([key]) => key.toLowerCase() === name)?.[1];
  }
  return value ?? undefined;
}

export function optional(fields: unknown, path: string, maxLength = 200): string {
  const value = get(fields, path) ?? "";
  if (typeof value === "object") throw invalid(path, "is not valid");
  if (String(value).length > maxLength) throw invalid(path, `must be ${maxLength} characters or fewer`);
  return String(value);
}

export function required(fields: unknown, path: string, maxLength?: number): string {
  const value = optional(fields, path, maxLength);
  if (value.trim() === "") throw invalid(path, "should not be empty");
  return value;
}

export function money(fields: unknown, path: string): number {
  const text = required(fields, path);
  if (!/^\d+(\.\d\d?)?$/.test(text) || Number(text) === 0)
    throw invalid(path, "must be a positive amount with at most two decimals");
  return Math.round(Number(text) * 100);
}

export function date(fields: unknown, path: string): string {
  const day = required(fields, path).slice(0, 10).replaceAll("/", "-");
  if (!/^\d{4}-\d\d-\d\d$/.test(day) || Number.isNaN(Date.parse(day))) throw invalid(path, "is not a date");
  return day;
}

export function checkMerchant({ merchant }: Pick<Call, "merchant">, named: unknown): void {
  if (named !== undefined && String(named) !== merchant.merchantKey) {
    throw new ApiError(403, "Forbidden", "The user has no access to this merchant.");
  }
}

/** A search field's value, or "" when it is not given or the merchant's service ignores it. */
export function filter({ merchant, fields }: Call, name: string): string {
  return merchant.settings.ignoredFilters?.includes(name) ? "" : optional(fields, name);
}

/** An empty list is left out of the reply. */
export function paged<T>(
  { merchant, fields }: Call,
  name: string,
  all: T[],
  show: (item: T) => object,
): Answer {
  if (merchant.settings.unpaged) return { status: 200, body: { [name]: all.map(show) } };
  const number = Math.max(1, Number(get(fields, "PageNumber")) || 1);
  const size = Math.min(merchant.settings.maxPageSize, Math.max(1, Number(get(fields, "PageSize")) || 20));
  const items = all.slice((number - 1) * size, number * size).map(show);
  const Pagination = { CurrentPageNumber: number, PageSize: size, TotalRecordCount: all.length };
  return { status: 200, body: { ...(items.length > 0 && { [name]: items }), Pagination } };
}
