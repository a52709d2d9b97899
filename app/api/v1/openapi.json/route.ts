import { openApiDocument } from "@/lib/api/rest/openapi";

export function GET(): Response {
  return Response.json(openApiDocument());
}
