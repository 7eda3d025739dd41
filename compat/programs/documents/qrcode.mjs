import qr from "qrcode";
export const handler = async () => qr.toString("Ada", { type: "svg" });
