import { filter, get, invalid, optional, paged, required, type Answer, type Call } from "./protocol";
import type { Customer } from "./state";

function show({ key, id, name, email, firstName, lastName, inactive }: Customer): object {
  return {
    CustomerKey: key,
    CustomerId: id,
    CustomerName: name,
    ActivationStatus: inactive ? "Inactive" : "Active",
    DefaultContact: { FirstName: firstName, LastName: lastName, EmailAddress: email },
  };
}

export function createCustomer({ merchant, fields }: Call): Answer {
  const address = get(fields, "BillingAddress") ? "BillingAddress" : "ShippingAddress";
  required(fields, `${address}.StreetAddress1`, 50);
  if (!/^([A-Z]{3})?$/.test(optional(fields, `${address}.CountryCode`)))
    throw invalid("CountryCode", "must be three letters");
  required(fields, "ActivationStatus");
  optional(fields, "DefaultContact.DaytimeTelephoneNumber", 25);
  const customer = {
    id: optional(fields, "CustomerId", 50),
    name: required(fields, "CustomerName", 100),
    email: required(fields, "DefaultContact.EmailAddress", 100),
    firstName: required(fields, "DefaultContact.FirstName", 50),
    lastName: required(fields, "DefaultContact.LastName", 50),
    key: ++merchant.lastKey,
  };
  merchant.customers[customer.key] = customer;
  return { status: 201, body: show(customer) };
}

export function listCustomers(call: Call): Answer {
  const [id, email] = [filter(call, "CustomerId"), filter(call, "Email")];
  const matches = Object.values(call.merchant.customers).filter(
    (customer) => (!id || customer.id === id) && (!email || customer.email === email),
  );
  return paged(call, "Customers", matches, show);
}
