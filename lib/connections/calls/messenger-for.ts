import "server-only";
import type { Watched } from "@/lib/connections/accounts/connection";
import { openConfigForCalls } from "@/lib/connections/catalogue/config";
import { messageProviderById } from "@/lib/connections/catalogue/registry";
import type { Messenger, Sender } from "@/lib/ports/messages";
import { guardedCalls } from "./guarded-calls";

/** Behind the same breaker and call log as a gateway. */
export function messengerFor(connection: Watched & { provider: string }): Messenger {
  const { config, isReadable } = openConfigForCalls(connection);
  const { verify, readEvent, sms, whatsapp } = messageProviderById(connection.provider).connect(config);
  const { ask, write } = guardedCalls(connection, isReadable);
  const guarded = (sender: Sender): Sender => ({
    listTexts: (to, since) => ask("listTexts", () => sender.listTexts(to, since)),
    send: (text) => write("texts", "send", () => sender.send(text)),
  });
  return {
    verify: () => ask("verify", verify),
    readEvent,
    sms: sms && guarded(sms),
    whatsapp: whatsapp && guarded(whatsapp),
  };
}
