// What every route handler shares: reading JSON, and turning refusals into responses.
import { Readable } from "node:stream";
import { log } from "@/lib/platform/log";
import { Refusal } from "@/lib/platform/refusal";
import type { Acknowledgment } from "@/lib/books/statements/acknowledgment";

const MAX_DEPTH = 8;

function isTooDeep(value: unknown, depth = 0): boolean {
  return (
    typeof value === "object" &&
    value !== null &&
    (depth >= MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1)))
  );
}

/** Undefined for an empty body. The server in front of Next has already limited its size. */
export async function readJson(request: Request): Promise<unknown> {
  let value: unknown;
  try {
    const text = await request.text();
    value = text.trim() === "" ? undefined : JSON.parse(text);
  } catch {
    throw new Refusal(400, "The body is not valid JSON.");
  }
  if (isTooDeep(value)) throw new Refusal(400, `The body is nested too deeply: at most ${MAX_DEPTH} levels.`);
  return value;
}

/** The server in front of Next has replaced this header with the one address that it believes. */
export function addressOf(headers: Headers): string {
  return headers.get("x-forwarded-for") ?? "";
}

/** Anything unexpected is logged, and the caller learns only that it failed. */
export function asRefusal(err: unknown): Refusal {
  if (err instanceof Refusal) return err;
  log().error({ err }, "A request failed");
  return new Refusal(
    503,
    "Something went wrong on our side. Please check whether it took effect before you try again.",
  );
}

export function refusalBody({ message, details }: Refusal): {
  success: false;
  error: string;
  fieldErrors?: Record<string, string>;
  challengeRequired?: boolean;
  tokenizeAgain?: boolean;
  hosted?: boolean;
} {
  return {
    success: false,
    error: message,
    fieldErrors: details.fieldErrors,
    challengeRequired: details.challengeRequired,
    tokenizeAgain: details.tokenizeAgain,
    hosted: details.hosted,
  };
}

export async function respond(
  handle: () => Promise<Response>,
  bodyFor: (refusal: Refusal) => object = refusalBody,
): Promise<Response> {
  try {
    return await handle();
  } catch (error) {
    const refusal = asRefusal(error);
    const { retryAfterSeconds } = refusal.details;
    return Response.json(bodyFor(refusal), {
      status: refusal.status,
      headers: retryAfterSeconds ? { "Retry-After": String(retryAfterSeconds) } : {},
    });
  }
}

export function download(body: BodyInit, contentType: string, fileName: string): Response {
  return new Response(body, {
    headers: { "Content-Type": contentType, "Content-Disposition": `attachment; filename="${fileName}"` },
  });
}

/** The next piece is made only when the reader has taken the last. */
function streamOf(pieces: AsyncIterable<string>): ReadableStream<Uint8Array> {
  const bytes = Readable.from(pieces, { objectMode: false });
  return Readable.toWeb(bytes, { strategy: { highWaterMark: 1 } }) as ReadableStream<Uint8Array>;
}

export function csvResponse(pieces: AsyncIterable<string>, name: string): Response {
  return download(streamOf(pieces), "text/csv; charset=utf-8", `${name}.csv`);
}

export async function pdfResponse(acknowledgment: Acknowledgment): Promise<Response> {
  // Loaded on first use: most processes never make a PDF, and its library is large.
  const { renderPdf } = await import("@/lib/books/statements/render-pdf");
  return download(
    new Uint8Array(await renderPdf(acknowledgment)),
    "application/pdf",
    acknowledgment.fileName,
  );
}

const LINES = { "Content-Type": "application/x-ndjson", "X-Accel-Buffering": "no" };
/** Many proxies cut off an answer that is silent for a minute. */
const HEARTBEAT_MS = 15_000;

/**
 * Lines of JSON: `{ progress }` or `{}` as the work goes on, then `{ result }` or `{ error }`. The work goes on if the
 * reader leaves.
 */
export function progressResponse(work: (report: (progress: unknown) => void) => Promise<unknown>): Response {
  let open = true;
  const stream = new ReadableStream<Uint8Array>({
    async start(controller) {
      const send = (line: object): unknown =>
        open && controller.enqueue(Buffer.from(`${JSON.stringify(line)}\n`));
      const heartbeat = setInterval(() => send({}), HEARTBEAT_MS);
      send(
        await work((progress) => send({ progress })).then(
          (result) => ({ result }),
          (error: unknown) => ({ error: asRefusal(error).message }),
        ),
      );
      clearInterval(heartbeat);
      if (open) controller.close();
    },
    cancel: () => void (open = false),
  });
  return new Response(stream, { headers: LINES });
}

/** The same lines, for work that is only worth doing while somebody reads it. */
export function stepsResponse<Step>(steps: AsyncIterable<Step>, show: (step: Step) => object): Response {
  async function* lines(): AsyncGenerator<string> {
    try {
      for await (const step of steps) yield `${JSON.stringify({ progress: show(step) })}\n`;
      yield '{"result":true}\n';
    } catch (error) {
      yield `${JSON.stringify({ error: asRefusal(error).message })}\n`;
    }
  }
  return new Response(streamOf(lines()), { headers: LINES });
}
