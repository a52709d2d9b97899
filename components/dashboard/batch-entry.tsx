import { useRef, useState, type FormEvent, type KeyboardEvent, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { Labelled, Options } from "@/components/ui/labelled";
import type { Part } from "@/lib/input/allocations";
import { formatDecimal, parseAmount } from "@/lib/input/money";
import { accept, reject, type Parsed } from "@/lib/input/parsed";
import { parseText } from "@/lib/input/text";
import { DonorPicker, NOBODY, type Picked } from "./donor-picker";

export interface Entry {
  donor: Picked;
  parts: Part[];
  reference: string;
}

interface Props {
  orgId: string;
  funds: [id: string, name: string][];
  /** The line that is being changed. */
  editing?: Entry;
  onDone(entry: Entry | null): void;
}

type Row = { fundId: string; amount: string };

/** A usual fund that gets nothing this time is left blank. */
function readRows(rows: Row[]): Parsed<Part[]> {
  const parts: Part[] = [];
  for (const { fundId, amount } of rows.filter((row) => row.amount.trim())) {
    const cents = parseAmount(amount);
    if (!cents.ok) return cents;
    if (parts.some((part) => part.fundId === fundId)) return reject("Choose each fund only once.");
    parts.push({ fundId, amountCents: cents.value });
  }
  return parts.length > 0 ? accept(parts) : reject("Enter an amount.");
}

/** One line. Enter moves from the donor through each amount to the check number, and then adds it. */
export function BatchEntry({ orgId, funds, editing, onDone }: Props): ReactNode {
  const [donor, setDonor] = useState(editing?.donor ?? null);
  const [rows, setRows] = useState<Row[]>(
    editing?.parts.map(({ fundId, amountCents }) => ({ fundId, amount: formatDecimal(amountCents) })) ?? [
      { fundId: funds[0]?.[0] ?? "", amount: "" },
    ],
  );
  const [errors, setErrors] = useState<Partial<Record<"donor" | "amount" | "reference", string>>>({});
  const form = useRef<HTMLFormElement>(null);
  const fundIsChosen = useRef(Boolean(editing));
  const focus = (name: string): void =>
    form.current?.querySelector<HTMLElement>(`[name="${name}"], [role="${name}"]`)?.focus();
  const change = (place: number, row: Partial<Row>): void =>
    setRows(rows.map((each, at) => (at === place ? { ...each, ...row } : each)));

  function onPick(picked: Picked | null): void {
    setDonor(picked);
    setErrors({});
    if (!picked || fundIsChosen.current) return;
    const usual = picked.usualFunds.length > 0 ? picked.usualFunds : [funds[0]?.[0] ?? ""];
    // An amount may have been typed while the search was answering.
    setRows((typed) => usual.map((fundId, place) => ({ fundId, amount: typed[place]?.amount ?? "" })));
  }

  function refuse(field: keyof typeof errors, error: string): void {
    setErrors({ [field]: error });
    focus({ donor: "combobox", amount: "amount0", reference: "reference" }[field]);
  }

  function onEnter(choice: Promise<Picked | null>): void {
    focus("amount0");
    void choice.then(
      (picked) =>
        picked || refuse("donor", "Choose a donor with the arrow keys, or clear this for anonymous."),
    );
  }

  function addFund(): void {
    const fundId = funds.find(([id]) => !rows.some((row) => row.fundId === id))?.[0];
    if (!fundId) return;
    fundIsChosen.current = true;
    flushSync(() => setRows([...rows, { fundId, amount: "" }]));
    focus(`amount${rows.length}`);
  }

  function onRowKey(event: KeyboardEvent, place: number): void {
    if (event.key !== "Enter" && event.key !== "+") return;
    event.preventDefault();
    if (event.key === "+") addFund();
    else focus(place + 1 < rows.length ? `amount${place + 1}` : "reference");
  }

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const parts = readRows(rows);
    const reference = parseText(String(new FormData(event.currentTarget).get("reference")), {
      label: "the check number",
      max: 50,
    });
    const typed = event.currentTarget.querySelector<HTMLInputElement>('[role="combobox"]')?.value.trim();
    const giver = donor ?? (typed ? null : NOBODY);
    if (!giver) refuse("donor", "Choose a donor from the list, or clear this for anonymous.");
    else if (!parts.ok) refuse("amount", parts.error);
    else if (!reference.ok) refuse("reference", reference.error);
    else onDone({ donor: giver, parts: parts.value, reference: reference.value });
  }

  return (
    <form
      ref={form}
      className="entry"
      aria-label={editing ? "Change the line" : "New line"}
      noValidate
      onSubmit={submit}
    >
      <DonorPicker
        {...{ orgId, onPick, onEnter }}
        label="Donor"
        hint="A name or envelope number. Blank is anonymous."
        error={errors.donor}
        offers={["new", "anonymous"]}
        picked={donor}
        autoFocus
      />
      <div className="stack snug">
        {rows.map(({ fundId, amount }, place) => (
          <div key={place} className="entry-share" onKeyDown={(event) => onRowKey(event, place)}>
            <Labelled
              label={place === 0 ? "Amount" : `Amount ${place + 1}`}
              error={place === 0 ? errors.amount : undefined}
            >
              {(control) => (
                <input
                  {...control}
                  name={`amount${place}`}
                  inputMode="decimal"
                  autoComplete="off"
                  value={amount}
                  onFocus={({ target }) => target.select()}
                  onChange={({ target }) => change(place, { amount: target.value })}
                />
              )}
            </Labelled>
            <Labelled label={place === 0 ? "Fund" : `Fund ${place + 1}`}>
              {(control) => (
                <select
                  {...control}
                  value={fundId}
                  onChange={({ target }) => {
                    fundIsChosen.current = true;
                    change(place, { fundId: target.value });
                  }}
                >
                  <Options of={funds} />
                </select>
              )}
            </Labelled>
          </div>
        ))}
        {rows.length < funds.length && (
          <button type="button" className="text-button small" tabIndex={-1} onClick={addFund}>
            Split it (+ key)
          </button>
        )}
      </div>
      <Labelled label="Check number" hint="Blank for cash." error={errors.reference}>
        {(control) => (
          <input {...control} name="reference" autoComplete="off" defaultValue={editing?.reference} />
        )}
      </Labelled>
      <div className="row">
        <button className="button">{editing ? "Save line" : "Add line"}</button>
        {editing && (
          <button type="button" className="button quiet" onClick={() => onDone(null)}>
            Cancel
          </button>
        )}
      </div>
    </form>
  );
}
