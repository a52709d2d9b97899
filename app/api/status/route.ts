import { currentProblems } from "@/lib/hosting/health/check-health";

/** Anybody may ask, so it gives the kinds of the problems and nothing about them. */
export async function GET(): Promise<Response> {
  const kinds = new Set((await currentProblems()).map(({ kind }) => kind));
  const ok = kinds.size === 0;
  return Response.json({ ok, problems: [...kinds] }, { status: ok ? 200 : 503 });
}
