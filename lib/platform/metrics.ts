import { Histogram, Registry } from "prom-client";
import { shared } from "./shared";

interface Metrics {
  registry: Registry;
  requests: Histogram<"route" | "status">;
  gatewayCalls: Histogram<"operation" | "outcome">;
}

/** This process's own figures. No label names an organization or a person. */
export function metrics(): Metrics {
  return shared("metrics", () => {
    const registry = new Registry();
    const common = { registers: [registry], buckets: [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30] };
    return {
      registry,
      requests: new Histogram({
        name: "almoner_http_request_seconds",
        help: "Time to answer a request",
        labelNames: ["route", "status"],
        ...common,
      }),
      gatewayCalls: new Histogram({
        name: "almoner_gateway_call_seconds",
        help: "Time of a gateway call",
        labelNames: ["operation", "outcome"],
        ...common,
      }),
    };
  });
}
