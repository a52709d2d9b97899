import { answerHook } from "@/app/_edge/hook-route";
import type { Params } from "@/app/_edge/page-props";

export async function POST(request: Request, { params }: Params<"id">): Promise<Response> {
  return answerHook((await params).id, request);
}
