// A provider's event, apart from how it reaches us: through Next, or server/direct-routes.ts.
import { findMessageConnection } from "@/lib/connections/accounts/message-connections";
import { messageProviderById } from "@/lib/connections/catalogue/registry";
import { receiveEvent } from "@/lib/giving/hosted/events";
import { receiveTextEvent } from "@/lib/messages/inbox/receive-text";
import { respond } from "./http";

export function answerHook(
  connectionId: string,
  request: Pick<Request, "url" | "headers" | "arrayBuffer">,
): Promise<Response> {
  return respond(async () => {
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
