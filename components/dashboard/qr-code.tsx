import QRCode from "qrcode";
import type { ReactNode } from "react";

export async function QrCode({ link, fileName }: { link: string; fileName: string }): Promise<ReactNode> {
  const image = await QRCode.toDataURL(link, { width: 1024 });
  return (
    <>
      <img className="qr" src={image} alt="A QR code of the link" />
      <div>
        <a className="button quiet compact" href={image} download={`${fileName}-qr.png`}>
          Download QR code
        </a>
      </div>
    </>
  );
}
