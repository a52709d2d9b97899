import { once } from "node:events";
import type { Server } from "node:http";
import type { Service } from "@/lib/platform/service";

export async function listen(server: Server, port: number, host = "127.0.0.1"): Promise<Service> {
  await once(server.listen({ port, host, backlog: 4096 }), "listening");
  return {
    ended: once(server, "error"),
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
