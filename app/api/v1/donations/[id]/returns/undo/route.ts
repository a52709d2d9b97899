import { apiRoute } from "@/app/_edge/api-route";
import { ENDPOINTS } from "@/lib/api/rest/endpoints";

export const POST = apiRoute(ENDPOINTS.undoReturn);
