import "server-only";
import {
  hasCredentials,
  placeOf,
  type PaymentConnection,
  type Place,
} from "@/lib/connections/accounts/connection";
import { findConnection, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { openConfigForCalls } from "@/lib/connections/catalogue/config";
import { providerById } from "@/lib/connections/catalogue/registry";
import type { Contracts, PaymentGateway, Reports } from "@/lib/ports/gateway";
import { notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { guard } from "./guard";

/** A gateway that bills contracts and reports on them, which is all that recurring gifts ask of one. */
export type Biller = Contracts & Reports & { place: Place };

export function gatewayFor(connection: PaymentConnection): PaymentGateway {
  const { orgId, id: connectionId, referencePrefix, provider } = connection;
  const { config, isReadable } = openConfigForCalls(connection);
  const gateway = providerById(provider).connect({ orgId, connectionId, referencePrefix, config });
  return guard(connection, gateway, isReadable);
}

export function billerFor(connection: PaymentConnection): Outcome<Biller> {
  const { contracts, reports } = gatewayFor(connection);
  return contracts && reports
    ? ok({ ...contracts, ...reports, place: placeOf(connection) })
    : notSent("unsupported");
}

type Gift = { connectionId: string | null };

/** Every call about a gift goes to the connection that took it, active or not. */
export function gatewayForGift(org: PaymentOrg, gift: Gift): Outcome<PaymentGateway> {
  const connection = findConnection(org, gift.connectionId);
  return connection && hasCredentials(connection) ? ok(gatewayFor(connection)) : notSent("no_credentials");
}

export function billerForGift(org: PaymentOrg, gift: Gift): Outcome<Biller> {
  const connection = findConnection(org, gift.connectionId);
  return connection && hasCredentials(connection) ? billerFor(connection) : notSent("no_credentials");
}
