import type { ReactNode } from "react";
import type { Viewer } from "@/app/_edge/session";
import { PdfDownload } from "@/components/dashboard/pdf-download";
import { ActionButton } from "@/components/ui/action-button";
import type { Addressee, PaperGroup } from "@/lib/books/statements/addressees";
import { stillOwed } from "@/lib/books/statements/send-statements";
import { headingsFor } from "@/lib/books/statements/statements";
import { plural } from "@/lib/input/text";
import { markPostedAction } from "./actions";

const SHOWN = 100;

const previewPath = (year: number, donorId: string): string =>
  `/dashboard/statements/preview?year=${year}&donorId=${donorId}`;

interface Props {
  year: number;
  addressees: Addressee[];
}

export async function AddresseeList({ year, addressees }: Props): Promise<ReactNode> {
  const shown = addressees.slice(0, SHOWN);
  const headings = await headingsFor(shown);
  return (
    <ul className="list">
      {shown.map(({ id, email, hasAddress }, place) => (
        <li key={id} className="row spread unbroken">
          <p>
            <a href={`/dashboard/donors/${id}`}>{headings[place]?.name}</a>
            {!email && !hasAddress && <small className="block">No email and no address</small>}
          </p>
          <a href={previewPath(year, id)}>Preview</a>
        </li>
      ))}
      {addressees.length > SHOWN && (
        <li className="muted">And {addressees.length - SHOWN} more. The donor export lists them all.</li>
      )}
    </ul>
  );
}

export async function PaperButtons({
  member: { org, scope },
  year,
  addressees,
  group,
  label,
}: Props & { member: Viewer; group: PaperGroup; label: string }): Promise<ReactNode> {
  const unsent = (await stillOwed(year, addressees)).length;
  return (
    <div className="row">
      <PdfDownload
        url={`/dashboard/statements/print?orgId=${org.id}&year=${year}&group=${group}`}
        fileName={`${org.slug}-statements-${year}${group === "all" ? "" : `-${group}`}.pdf`}
        label={label}
      />
      {unsent > 0 && (
        <ActionButton
          action={markPostedAction}
          values={{ ...scope, year: String(year), group }}
          label="Mark as sent on paper"
          confirm={{
            question: `Have you posted or handed out ${plural(unsent, "statement")}? They won’t be emailed with the rest, and you will be told if their gifts change.`,
            yes: "Yes, they are sent",
            tone: "",
          }}
        />
      )}
    </div>
  );
}
