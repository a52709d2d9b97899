import { paymentRoute } from "@/app/_edge/payment-routes";

export const POST = paymentRoute("syntch-tokenize");
