import { apiRoute } from "@/app/_edge/api-route";
import { ENDPOINTS } from "@/lib/api/rest/endpoints";

export const GET = apiRoute(ENDPOINTS.listLedger);
