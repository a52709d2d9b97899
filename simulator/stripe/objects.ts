// The fields of Stripe's objects that the simulator sends, in the SDK's own types.
import type Stripe from "stripe";

type Of<T extends { id: string; object: string }, Field extends keyof T> = Pick<
  T,
  "id" | "object" | Field
> & { created: number };

type CardDetails = Pick<Stripe.PaymentMethod.Card, "brand" | "last4" | "exp_month" | "exp_year">;
type AccountDetails = Pick<Stripe.PaymentMethod.UsBankAccount, "last4" | "account_type">;
export type Instrument =
  | { type: "card"; card: CardDetails & Pick<Stripe.Charge.PaymentMethodDetails.Card, "capture_before"> }
  | { type: "us_bank_account"; us_bank_account: AccountDetails };
type BillingDetails = Pick<Stripe.Charge.BillingDetails, "name" | "email">;
type DisputeDetails = Pick<Stripe.Dispute.PaymentMethodDetails, "type"> & {
  card: Pick<Stripe.Dispute.PaymentMethodDetails.Card, "brand" | "case_type">;
};
export type PaymentError = Pick<
  Stripe.PaymentIntent.LastPaymentError,
  "type" | "code" | "decline_code" | "advice_code" | "message"
>;

export interface Objects {
  customer: Of<Stripe.Customer, "email" | "name" | "metadata">;
  payment_method: Of<Stripe.PaymentMethod, "customer"> & Instrument & { billing_details?: BillingDetails };
  payment_intent: Of<
    Stripe.PaymentIntent,
    | "amount"
    | "amount_received"
    | "capture_method"
    | "currency"
    | "status"
    | "customer"
    | "payment_method"
    | "latest_charge"
    | "description"
    | "metadata"
    | "setup_future_usage"
  > & { last_payment_error: PaymentError | null };
  setup_intent: Of<Stripe.SetupIntent, "status" | "customer" | "payment_method">;
  charge: Of<
    Stripe.Charge,
    | "amount"
    | "amount_captured"
    | "amount_refunded"
    | "currency"
    | "status"
    | "paid"
    | "refunded"
    | "disputed"
    | "payment_intent"
    | "payment_method"
    | "balance_transaction"
    | "failure_code"
    | "failure_message"
    | "description"
    | "metadata"
  > & { payment_method_details: Instrument; billing_details: BillingDetails };
  refund: Of<
    Stripe.Refund,
    "amount" | "currency" | "status" | "charge" | "payment_intent" | "metadata" | "pending_reason"
  >;
  dispute: Of<Stripe.Dispute, "amount" | "currency" | "status" | "reason" | "charge" | "payment_intent"> & {
    evidence_details: Pick<Stripe.Dispute.EvidenceDetails, "due_by">;
    payment_method_details?: DisputeDetails;
  };
  "checkout.session": Of<
    Stripe.Checkout.Session,
    | "mode"
    | "status"
    | "payment_status"
    | "amount_total"
    | "currency"
    | "client_reference_id"
    | "customer"
    | "customer_email"
    | "customer_creation"
    | "payment_intent"
    | "setup_intent"
    | "expires_at"
    | "success_url"
    | "cancel_url"
    | "submit_type"
    | "url"
    | "metadata"
  > & { custom_text: Pick<Stripe.Checkout.Session.CustomText, "submit"> };
  balance_transaction: Of<
    Stripe.BalanceTransaction,
    "type" | "amount" | "fee" | "net" | "currency" | "source" | "available_on"
  >;
  payout: Of<
    Stripe.Payout,
    | "amount"
    | "currency"
    | "status"
    | "arrival_date"
    | "automatic"
    | "reconciliation_status"
    | "failure_code"
    | "failure_message"
    | "failure_balance_transaction"
  >;
}

export type Kind = keyof Objects;
export type StripeEvent = Of<Stripe.Event, "type" | "livemode"> & { data: { object: Objects[Kind] } };
export type List = Pick<Stripe.ApiList<Objects[Kind]>, "object" | "data" | "has_more">;
export type AccountReply = Pick<Stripe.Account, "id" | "object" | "charges_enabled">;
