import { PDFDocument } from "pdf-lib";
export const handler = async () => {
  const pdf = await PDFDocument.create();
  pdf.addPage().drawText("Invoice");
  return (await PDFDocument.load(await pdf.save())).getPageCount();
};
