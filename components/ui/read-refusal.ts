import { TOO_LARGE } from "@/lib/input/upload-limits";
import { CONNECTION_LOST } from "./action";

const MAY_HAVE_HAPPENED = "Reload the page to see whether this took effect.";

/** Almoner's own refusals are JSON. These come from a reverse proxy that answers in its place. */
const FROM_A_PROXY: Record<number, string> = {
  413: "The file is too large for the web server in front of Almoner (error 413), and nothing was saved. Ask whoever runs it to raise its limit on uploads, which in nginx is client_max_body_size.",
  502: `The web server in front of Almoner couldn’t reach it (error 502). Almoner may be restarting. ${MAY_HAVE_HAPPENED}`,
  504: `The web server in front of Almoner stopped waiting for it (error 504), and the work may still be going on. ${MAY_HAVE_HAPPENED}`,
};

const describeStatus = (status: number): string =>
  FROM_A_PROXY[status] ?? `The server answered with error ${status}. ${MAY_HAVE_HAPPENED}`;

/** Why a request was refused, as a sentence for the user. */
export async function readRefusal(response: Response): Promise<string> {
  const body = (await response.json().catch(() => null)) as { success?: unknown; error?: unknown } | null;
  return body?.success === false && typeof body.error === "string"
    ? body.error
    : describeStatus(response.status);
}

/**
 * The same for a server action that threw. Next hides the status, and passes on only an answer in plain text, such
 * as those of deploy/nginx.conf.
 */
export function readActionFailure(error: unknown): string {
  const text = error instanceof Error ? error.message : "";
  if (text.startsWith(TOO_LARGE)) return text;
  const status = /\(error (\d{3})\)/.exec(text)?.[1];
  if (status) return describeStatus(Number(status));
  return text.startsWith("An unexpected response")
    ? `The server answered with an error page. Almoner may be restarting, or too slow for the web server in front of it. ${MAY_HAVE_HAPPENED}`
    : CONNECTION_LOST;
}
