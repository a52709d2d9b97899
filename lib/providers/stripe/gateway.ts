import "server-only";
import type { PaymentGateway } from "@/lib/ports/gateway";
import { verify } from "./account";
import { listAgreements } from "./agreements";
import { readNote, testCard, writeNote } from "./customers";
import { disputesOf } from "./disputes";
import { readEvent } from "./events";
import { byQuery } from "./lists";
import { capture, charge, refund, release } from "./payments";
import { depositsOf } from "./payouts";
import { findCharge, reportSince } from "./reports";
import { expireSession, openSession, readSession } from "./sessions";
import type { Client } from "./transport";

export function createStripeGateway(client: Client): PaymentGateway {
  const report = byQuery((from) => reportSince(client, from));
  return {
    verify: () => verify(client),
    charge: (sale) => charge(client, sale),
    refund: (reversal) => refund(client, reversal),
    findCharge: (invoiceNumber, from, clues) => findCharge(client, invoiceNumber, from, clues),
    reports: { listTransactions: ({ from }, page) => report(from, page) },
    deposits: depositsOf(client),
    disputes: disputesOf(client),
    debits: { wholeRefundsOnly: true, debit: (sale) => charge(client, sale, "processing") },
    holds: {
      authorize: (sale) => charge(client, sale, "held"),
      capture: (hold) => capture(client, hold),
      release: (hold) => release(client, hold),
    },
    hosted: {
      openSession: (session) => openSession(client, session),
      readSession: (sessionId) => readSession(client, sessionId),
      expireSession: (sessionId) => expireSession(client, sessionId),
      testCard: (kind) => testCard(client, kind),
    },
    events: { readEvent: (body, headers) => readEvent(client, body, headers) },
    notes: {
      writeNote: (token, text) => writeNote(client, token, text),
      readNote: (token) => readNote(client, token),
    },
    agreements: { listAgreements: (from) => listAgreements(client, from) },
  };
}
