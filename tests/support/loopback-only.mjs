// Loaded into every process that the tests start: no name but localhost resolves, so nothing can reach Syntch.
import dns from "node:dns";
import { isIP } from "node:net";

const lookup = dns.lookup;
dns.lookup = (hostname, ...rest) => {
  if (hostname === "localhost" || isIP(hostname)) return lookup(hostname, ...rest);
  process.nextTick(
    rest.at(-1),
    Object.assign(new Error(`Tests may not look up ${hostname}`), { code: "ENOTFOUND" }),
  );
};
