import { once } from "node:events";
import net from "node:net";

/** A simple query, or the end of an extended one: each waits for the server's answer. */
const ENDS_A_TRIP = ["Q", "S"].map((letter) => letter.charCodeAt(0));

/** Stands between a process and PostgreSQL, and counts the round trips. Gives the address to connect to instead. */
export async function countRoundTrips(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const { hostname: host, port } = url;
  let count = 0;
  const server = net.createServer((client) => {
    const database = net.connect({ host, port: Number(port) });
    let unread = Buffer.alloc(0);
    // The first message has no letter before its length.
    let lengthAt = 0;
    client.on("data", (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= lengthAt + 4 && unread.length >= lengthAt + unread.readInt32BE(lengthAt)) {
        if (lengthAt > 0 && ENDS_A_TRIP.includes(unread[0])) count += 1;
        unread = unread.subarray(lengthAt + unread.readInt32BE(lengthAt));
        lengthAt = 1;
      }
    });
    for (const socket of [client, database]) socket.setNoDelay().on("error", () => undefined);
    client.pipe(database).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  url.port = String(server.address().port);
  return { url: url.href, count: () => count, close: () => server.close() };
}
