import type { ReactNode } from "react";
import { Field } from "@/components/ui/fields";
import { storedAddress } from "@/lib/input/people";
import type { Donor } from "@/lib/platform/db";

const FIELDS = [
  ["firstName", "First name", "given-name"],
  ["lastName", "Last name", "family-name"],
  ["email", "Email", "email", "whole"],
  ["phone", "Phone", "tel", "whole"],
  ["address1", "Street address", "address-line1", "whole"],
  ["address2", "Second line", "address-line2", "whole"],
  ["city", "City", "address-level2"],
  ["state", "State", "address-level1"],
  ["postalCode", "ZIP or postal code", "postal-code"],
  ["countryCode", "Country code", "country"],
] as const;

/** Donors get autofill and can't change their email address. Staff can, and must not have their own details filled in. */
export function PersonFields({ donor, isOwn }: { donor: Donor; isOwn: boolean }): ReactNode {
  const current = { ...donor, ...storedAddress(donor.address) };
  return (
    <div className="pair">
      {FIELDS.filter(([name]) => !isOwn || name !== "email").map(([name, label, autofill, width]) => (
        <div key={name} className={width}>
          <Field
            name={name}
            label={label}
            defaultValue={current[name] ?? ""}
            autoComplete={isOwn ? autofill : "off"}
          />
        </div>
      ))}
    </div>
  );
}
