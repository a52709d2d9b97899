import { z } from "zod";
import { env } from "@/lib/platform/env";
import type { Endpoint } from "./endpoint";
import { ENDPOINTS } from "./endpoints";
import { errorSchema } from "./resources";

function jsonSchema(schema: z.ZodType, io: "input" | "output"): object {
  return { ...z.toJSONSchema(schema, { io }), $schema: undefined };
}

function content(description: string, schema: z.ZodType, io: "input" | "output" = "output"): object {
  return { description, content: { "application/json": { schema: jsonSchema(schema, io) } } };
}

function operation(operationId: string, endpoint: Endpoint): object {
  const { summary, path, query, body, response, accepted, needsIdempotencyKey } = endpoint;
  return {
    operationId,
    summary,
    description: endpoint.needsManage ? "Needs a key that may manage settings." : undefined,
    parameters: [
      ...(path.includes("{id}")
        ? [{ name: "id", in: "path", required: true, schema: { type: "string", format: "uuid" } }]
        : []),
      ...(needsIdempotencyKey
        ? [
            {
              name: "Idempotency-Key",
              in: "header",
              required: true,
              schema: { type: "string", maxLength: 255 },
            },
          ]
        : []),
      ...Object.entries(query?.shape ?? {}).map(([name, schema]) => ({
        name,
        in: "query",
        schema: jsonSchema(schema, "input"),
      })),
    ],
    requestBody: body && {
      required: !body.safeParse({}).success,
      ...content("A JSON object.", body, "input"),
    },
    responses: {
      200: content("Done.", response),
      202:
        accepted &&
        content(
          `The gateway has not confirmed it yet: ${accepted[0]} is "${accepted.slice(1).join('" or "')}". It is safe to repeat the request.`,
          response,
        ),
      default: content("Refused or failed.", errorSchema),
    },
  };
}

/** Made from the schemas that check the requests and shape the responses. */
export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const [name, endpoint] of Object.entries<Endpoint>(ENDPOINTS)) {
    const path = `/api/v1${endpoint.path}`;
    paths[path] = { ...paths[path], [endpoint.method]: operation(name, endpoint) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Almoner organization API", version: "1" },
    servers: [{ url: env().APP_URL }],
    security: [{ apiKey: [] }],
    components: { securitySchemes: { apiKey: { type: "http", scheme: "bearer" } } },
    paths,
  };
}
