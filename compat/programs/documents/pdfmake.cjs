const pdfmake = require("pdfmake");
pdfmake.addFonts({ Helvetica: { normal: "Helvetica" } });
exports.handler = async () =>
  (await pdfmake.createPdf({ content: "Invoice", defaultStyle: { font: "Helvetica" } }).getBuffer()).includes(
    "Helvetica",
  );
