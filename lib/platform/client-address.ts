import ipaddr from "ipaddr.js";

/** The address `hops` entries from the right of X-Forwarded-For. What stands further left, the client wrote. */
export function clientAddress(socketAddress: string, forwardedFor: string | undefined, hops: number): string {
  const entries = forwardedFor?.split(",") ?? [];
  const entry = hops > 0 ? entries.at(-hops) : undefined;
  // Some load balancers add the port.
  const address = entry
    ?.trim()
    .replace(/^\[(.+)\](:\d+)?$/, "$1")
    .replace(/^([\d.]+):\d+$/, "$1");
  return address && ipaddr.isValid(address) ? address : socketAddress;
}

/** A home or office is commonly given a whole IPv6 /56, so that is counted as one address. */
export function addressGroup(address: string): string {
  if (!ipaddr.isValid(address)) return "unknown";
  const parsed = ipaddr.process(address);
  return parsed.kind() === "ipv4"
    ? parsed.toString()
    : `${Buffer.from(parsed.toByteArray().slice(0, 7)).toString("hex")}/56`;
}
