// An upload is held in memory until it has been read, so only a few are taken at a time.
import { Refusal } from "@/lib/platform/refusal";
import { shared } from "@/lib/platform/shared";

const MOST_IN_ALL = 6;
const MOST_FOR_AN_ORGANIZATION = 3;

const held = shared("uploads", () => new Set<{ orgId: number }>());

interface Upload {
  file: Buffer;
  /** Makes room for another. */
  release(): void;
}

/** The server in front of Next has already limited its size. */
export async function receiveUpload(request: Request, orgId: number): Promise<Upload> {
  const own = [...held].filter((place) => place.orgId === orgId);
  if (held.size >= MOST_IN_ALL || own.length >= MOST_FOR_AN_ORGANIZATION)
    throw new Refusal(429, "Other files are still being read. Try again in a minute.", {
      retryAfterSeconds: 60,
    });
  const place = { orgId };
  const release = (): void => void held.delete(place);
  held.add(place);
  try {
    return { file: Buffer.from(await request.arrayBuffer()), release };
  } catch {
    release();
    throw new Refusal(400, "The upload was cut short. Try again.");
  }
}

/** Gives `save` the file that a POST holds, or null for a DELETE. */
export async function saveUpload(
  request: Request,
  orgId: number,
  save: (file: Buffer | null) => Promise<void>,
): Promise<Response> {
  const upload = request.method === "POST" ? await receiveUpload(request, orgId) : null;
  await save(upload?.file ?? null).finally(upload?.release);
  return Response.json({ success: true });
}
