import type { Day } from "@/lib/input/days";

/** Why a call failed, when the card is not to blame. */
export type Cause =
  | "credentials"
  | "proxy_secret"
  | "merchant"
  | "unreachable"
  | "address_refused"
  | "wrong_service"
  | "throttled"
  | "blocked"
  | "breaker_open"
  | "no_credentials"
  | "secret_unreadable"
  | "standby"
  | "unsupported"
  | "timeout"
  | "dropped"
  | "server_error"
  | "unreadable";

/** The gateway did nothing. The call may be made again. */
export interface NotSent {
  kind: "not_sent";
  cause: Cause;
  message: string;
}

/** The gateway may have acted. The call must never be made again before looking up what happened. */
export interface Unknown {
  kind: "unknown";
  cause: Cause;
  message: string;
  transactionId?: string;
}

/** What a declined card needs. Without one, a later try may go through. */
export type Remedy = "new_card" | "authenticate";

/** The gateway understood, and said no. */
export interface Declined {
  kind: "declined";
  message: string;
  transactionId?: string;
  remedy?: Remedy;
  /** Set when a start date was refused: the first day that the gateway's own clock allows. */
  earliestStart?: Day;
  /** The customer or contract that the call named is deleted or switched off. */
  gone?: true;
}

/** What an approval is, when it is not yet money: a debit that may be returned, or a hold that may be captured. */
export type Stage = "processing" | "held";

/** Why a refund that the provider has accepted is not paid yet. */
export type RefundDelay = "short_balance" | "processing";

interface Approved {
  kind: "approved";
  delay?: RefundDelay;
  stage?: Stage;
  transactionId?: string;
  approvalCode?: string;
  message?: string;
}

export type Failure = Declined | NotSent | Unknown;
export type ChargeOutcome = Approved | Failure;
export type Outcome<T> = { kind: "ok"; value: T } | Failure;

export function ok<T>(value: T): Outcome<T> {
  return { kind: "ok", value };
}

const EXPLANATIONS: Record<Cause, string> = {
  credentials:
    "The gateway refused the username or password. Use the API user’s, for this mode; the merchant key is not a password.",
  proxy_secret:
    "The proxy refused the proxy secret. Its PROXY_SECRET must equal this installation’s SyntchProxySecret.",
  merchant: "Sign-in worked, but the gateway refused the merchant key.",
  unreachable: "The host could not be reached.",
  address_refused: "The Base URL is not an address that this installation may call.",
  wrong_service: "The host answered, but not as the gateway does. Check the Base URL, including its path.",
  throttled: "The gateway or its proxy asked us to slow down.",
  blocked: "The proxy does not let this kind of call through.",
  breaker_open: "Calls are paused for a few seconds after repeated failures.",
  no_credentials:
    "This was made under another merchant key or mode, whose credentials Almoner no longer has. An owner can enter them in Settings.",
  secret_unreadable:
    "Almoner can’t read this connection’s saved password or key. An owner can type it again in Settings.",
  standby: "This installation is a standby, so it charges nobody, changes nothing and sends nothing.",
  unsupported: "This connection’s provider does not offer that.",
  timeout: "The gateway did not answer in time.",
  dropped: "The connection was lost before the gateway answered.",
  server_error: "The gateway or its proxy reported an error of its own.",
  unreadable: "The gateway’s answer could not be understood.",
};

export function explain(cause: string): string {
  return EXPLANATIONS[cause as Cause] ?? cause;
}

export function notSent(cause: Cause, detail?: string): NotSent {
  return { kind: "not_sent", cause, message: detail ? `${explain(cause)} (${detail})` : explain(cause) };
}

/** With an adapter's own words, where the usual ones would mislead. */
export function notSentBecause(cause: Cause, message: string): NotSent {
  return { kind: "not_sent", cause, message };
}

export function unknown(cause: Cause, detail?: string): Unknown {
  return { ...notSent(cause, detail), kind: "unknown" };
}

export function isBlocked(outcome: ChargeOutcome | Outcome<unknown>): boolean {
  return outcome.kind === "not_sent" && outcome.cause === "blocked";
}
