import { chargeAction } from "./actions";

export const dynamic = "force-dynamic";

export default function Give() {
  return <form action={chargeAction} />;
}
