import { respond } from "@/app/_edge/http";
import type { Params } from "@/app/_edge/page-props";
import { findMessageConnection } from "@/lib/connections/accounts/message-connections";
import { messageProviderById } from "@/lib/connections/catalogue/registry";
import { receiveEvent } from "@/lib/giving/hosted/events";
import { receiveTextEvent } from "@/lib/messages/inbox/receive-text";

export function POST(request: Request, { params }: Params<"id">): Promise<Response> {
  return respond(async () => {
    const { id: connectionId } = await params;
    const body = Buffer.from(await request.arrayBuffer());
    const texting = await findMessageConnection(connectionId);
    if (!texting) {
      await receiveEvent(connectionId, body, request.headers);
      return Response.json({ received: true });
    }
    await receiveTextEvent(texting, new URL(request.url).search, body, request.headers);
    const { acknowledgment } = messageProviderById(texting.provider);
    return new Response(acknowledgment.body, { headers: { "Content-Type": acknowledgment.contentType } });
  });
}
