import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { freePort } from "@/lib/platform/free-port";

/** Below the ports that the system hands out by itself. */
const [LOWEST, HIGHEST] = [20_000, 32_000];

/**
 * A port that no other test is given, however long this one takes to listen on it. The claim is the UDP port of the
 * same number, which this process holds until it ends.
 */
export async function reservePort(): Promise<number> {
  for (;;) {
    const port = randomInt(LOWEST, HIGHEST);
    const claim = createSocket("udp4").unref();
    const isClaimed = await once(claim.bind(port, "127.0.0.1"), "listening").then(
      () => true,
      () => false,
    );
    if (isClaimed && (await freePort(port)) === port) return port;
    claim.close();
  }
}
