import { apiRoute } from "@/app/_edge/api-route";
import { ENDPOINTS } from "@/lib/api/endpoints";

export const POST = apiRoute(ENDPOINTS.resumeRecurringGift);
