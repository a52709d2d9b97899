import { once } from "node:events";
import { createProxy, readProxySettings } from "./server";

/** Serves until SIGTERM or SIGINT, and then lets the calls in flight finish. */
export async function runProxy(): Promise<void> {
  const log = (line: object): void => console.log(JSON.stringify({ time: new Date(), ...line }));
  const settings = readProxySettings(process.env);
  const port = Number(process.env.PORT || 3000);
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw new Error("PORT must be a whole number from 1 to 65535.");
  const server = createProxy(settings, log).listen(port, process.env.HOST || undefined);
  await once(server, "listening");
  log({ msg: `The proxy is listening on port ${port}`, target: settings.target.href });
  await Promise.race([once(process, "SIGTERM"), once(process, "SIGINT")]);
  // A connection that is never idle gets one more answer. Cutting a call off would leave its charge in doubt.
  server.prependListener("request", (_, response) => response.setHeader("Connection", "close"));
  const sweep = setInterval(() => server.closeIdleConnections(), 100);
  await once(server.close(), "close");
  clearInterval(sweep);
}
