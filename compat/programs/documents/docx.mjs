import { Document, Packer, Paragraph } from "docx";
export const handler = async () =>
  (await Packer.toBuffer(new Document({ sections: [{ children: [new Paragraph("Hi")] }] }))).includes(
    "word/document.xml",
  );
