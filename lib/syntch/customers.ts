import { whereAlpha2 } from "iso-3166-1";
import { fullName } from "@/lib/input/text";
import type { Payer } from "@/lib/ports/charges";
import type { Customer, Page } from "@/lib/ports/gateway";
import { isBlocked, notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { db, type SyntchCustomer, type Tx } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { sha256 } from "@/lib/platform/secrets";
import { merchantKeyOf, modeOf } from "./config";
import { pageQuery, readPage } from "./read-page";
import { expectSuccess, request } from "./request";
import type { Connection } from "./transport";
import { cut, keyOf, messageOf, pick, textOf, wireKey } from "./wire";

type Identity = Pick<SyntchCustomer, "orgId" | "merchantKey" | "donorEmail">;

function identityOf({ orgId, config }: Connection, donorEmail: string): Identity {
  return { orgId, merchantKey: merchantKeyOf(config), donorEmail };
}

/** Our own id for the customer, by which it is found when the reply to creating it is lost. */
function customerId({ referencePrefix }: Connection, email: string): string {
  return `${referencePrefix}-${Buffer.from(sha256(email), "base64url").toString("hex", 0, 12)}`;
}

/** A key cached under the other mode means nothing in this one. */
export async function cachedCustomerKey(connection: Connection, email: string): Promise<string | null> {
  const row = await db().syntchCustomer.findFirst({
    where: { ...identityOf(connection, email), mode: modeOf(connection.config) },
  });
  return row?.customerKey ?? null;
}

function readCustomer(row: unknown): Customer | undefined {
  const customerKey = keyOf(pick(row, "CustomerKey"));
  if (!customerKey) return undefined;
  const contact = (name: string): string | undefined => messageOf(pick(row, "DefaultContact", name));
  return {
    customerKey,
    reference: textOf(pick(row, "CustomerId")),
    firstName: contact("FirstName") ?? messageOf(pick(row, "CustomerName")),
    lastName: contact("LastName"),
    email: contact("EmailAddress"),
    active: /^active$/i.test(textOf(pick(row, "ActivationStatus")) ?? "active"),
  };
}

export async function listCustomers(
  connection: Connection,
  page: number,
  id?: string,
): Promise<Outcome<Page<Customer>>> {
  const path = `/customers?${id ? `CustomerId=${id}&` : ""}${pageQuery(page)}`;
  return readPage(await request(connection, { method: "GET", path }), page, "Customers", readCustomer);
}

async function findCustomer(
  connection: Connection,
  id: string,
  unusableKey?: string,
): Promise<Outcome<string | undefined>> {
  // Filtered here as well, since a proxy may drop the query string.
  const matches = await allPages(
    (page) => listCustomers(connection, page, id),
    ({ reference, active, customerKey }) => reference === id && active && customerKey !== unusableKey,
  );
  return matches.kind === "ok" ? ok(matches.value[0]?.customerKey) : matches;
}

async function createCustomer(connection: Connection, id: string, payer: Payer): Promise<Outcome<string>> {
  const { address } = payer;
  const body = {
    MerchantKey: wireKey(merchantKeyOf(connection.config)),
    CustomerId: id,
    CustomerName: cut(fullName(payer), 100),
    ActivationStatus: "Active",
    DefaultContact: {
      FirstName: cut(payer.firstName, 50),
      LastName: cut(payer.lastName, 50),
      EmailAddress: cut(payer.email, 100),
      DaytimeTelephoneNumber: cut(payer.phone, 25),
    },
    BillingAddress: address && {
      StreetAddress1: cut(address.address1, 50),
      StreetAddress2: cut(address.address2, 50),
      City: cut(address.city, 50),
      StateOrProvinceCode: cut(address.state, 50),
      PostalCode: address.postalCode,
      CountryCode: whereAlpha2(address.countryCode)?.alpha3,
    },
  };
  const reply = expectSuccess(await request(connection, { method: "POST", path: "/customers", body }));
  if (reply.kind !== "reply") return reply;
  const key = keyOf(pick(reply.body, "CustomerKey"));
  return key ? ok(key) : unknown("unreadable", "no customer key");
}

async function findOrCreate(
  connection: Connection,
  payer: Payer,
  unusableKey?: string,
): Promise<Outcome<string>> {
  const identity = identityOf(connection, payer.email);
  const where = { orgId_merchantKey_donorEmail: identity };
  const { connectionId } = connection;
  const mode = modeOf(connection.config);
  const id = customerId(connection, payer.email);
  const save = (customerKey: string | null): Promise<unknown> =>
    db().syntchCustomer.upsert({
      where,
      create: { ...identity, connectionId, mode, customerKey },
      update: { connectionId, mode, customerKey },
    });

  const earlier = await db().syntchCustomer.findUnique({ where });
  if (earlier?.customerKey && earlier.customerKey !== unusableKey && earlier.mode === mode)
    return ok(earlier.customerKey);
  if (earlier) {
    const lookup = await findCustomer(connection, id, unusableKey);
    // Behind a proxy that hides customers, a spare customer record, which moves no money, beats never giving.
    if (lookup.kind !== "ok" && !isBlocked(lookup)) return lookup;
    if (lookup.kind === "ok" && lookup.value) {
      await save(lookup.value);
      return ok(lookup.value);
    }
  }
  await save(null);
  const created = await createCustomer(connection, id, payer);
  if (created.kind === "ok") await save(created.value);
  return created;
}

export async function ensureCustomer(
  connection: Connection,
  payer: Payer,
  unusableKey?: string,
): Promise<Outcome<string>> {
  const cached = await cachedCustomerKey(connection, payer.email);
  if (cached && cached !== unusableKey) return ok(cached);
  const outcome = await withLease(`customer:${customerId(connection, payer.email)}`, () =>
    findOrCreate(connection, payer, unusableKey),
  );
  return outcome === BUSY ? notSent("timeout") : outcome;
}

/** The customer at Syntch stays: only Syntch's own portal can remove it. */
export async function forgetPayers(orgId: number, emails: string[], tx: Tx): Promise<void> {
  await tx.syntchCustomer.deleteMany({ where: { orgId, donorEmail: { in: emails } } });
}
