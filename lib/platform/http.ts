import "server-only";
import { Pool, type Dispatcher } from "undici";
import { addressProblem, PRIVATE_ADDRESS, publicOnlyLookup } from "./address-guard";
import { shared } from "./shared";

/** A page of a report is about a thousandth of this. */
const MAX_REPLY_BYTES = 5 * 1024 * 1024;

export interface HttpRequest {
  url: string;
  method: "GET" | "POST" | "PATCH" | "DELETE";
  headers: Record<string, string>;
  body?: string;
  timeoutMs: number;
  /** Origins that may be plain HTTP or private. */
  trustedOrigins: readonly string[];
  dispatcher?: Dispatcher;
}

/** `unsent`: not a byte of the request left. `lost`: it did, so it may have taken effect. */
export type HttpResult =
  | { kind: "reply"; status: number; text: string; date?: string }
  | { kind: "unsent"; reason: "address" | "connection"; detail: string }
  | { kind: "lost"; reason: "timeout" | "dropped" | "too_large" };

/** A pool for each origin, rather than undici's Agent, which stops reusing connections after one has been aborted. */
function poolFor(origin: string, trusted: boolean): Dispatcher {
  const connect = trusted ? {} : { lookup: publicOnlyLookup };
  return shared(
    `http ${origin}${trusted ? " trusted" : ""}`,
    () => new Pool(origin, { connect, headersTimeout: 0, bodyTimeout: 0 }),
  );
}

/** Sends one request over a kept-alive connection. It never retries, follows a redirect or throws. */
export function sendHttp(request: HttpRequest): Promise<HttpResult> {
  const url = new URL(request.url);
  const problem = addressProblem(url, request.trustedOrigins);
  if (problem) return Promise.resolve({ kind: "unsent", reason: "address", detail: problem });
  const dispatcher = request.dispatcher ?? poolFor(url.origin, request.trustedOrigins.includes(url.origin));

  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let head = { status: 0, date: "" };
    let started: Dispatcher.DispatchController | undefined;
    let finished = false;

    const finish = (result: HttpResult): void => {
      finished = true;
      clearTimeout(timer);
      resolve(result);
    };
    const abandon = (reason: "timeout" | "too_large"): void => {
      finish(
        started ? { kind: "lost", reason } : { kind: "unsent", reason: "connection", detail: "timed out" },
      );
      started?.abort(new Error(reason));
    };
    const timer = setTimeout(abandon, request.timeoutMs, "timeout");

    const { method, headers, body } = request;
    dispatcher.dispatch(
      { origin: url.origin, path: url.pathname + url.search, method, headers, body },
      {
        // Called on an open connection, just before the first byte is written.
        onRequestStart(controller) {
          if (finished) controller.abort(new Error("already reported as unsent"));
          else started = controller;
        },
        onResponseStart(_, status, replyHeaders) {
          head = { status, date: String(replyHeaders.date ?? "") };
        },
        onResponseData(_, chunk) {
          size += chunk.length;
          if (size > MAX_REPLY_BYTES) abandon("too_large");
          else chunks.push(chunk);
        },
        onResponseEnd() {
          finish({ kind: "reply", ...head, text: Buffer.concat(chunks).toString() });
        },
        onResponseError(_, error: NodeJS.ErrnoException) {
          if (started) finish({ kind: "lost", reason: "dropped" });
          else if (error.code === PRIVATE_ADDRESS)
            finish({ kind: "unsent", reason: "address", detail: "must be a public address" });
          else finish({ kind: "unsent", reason: "connection", detail: error.code ?? error.name });
        },
      },
    );
  });
}
