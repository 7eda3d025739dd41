const { buffer } = require("node:stream/consumers");
const Document = require("pdfkit");
exports.handler = async () => {
  const page = new Document().font("Times-Bold").text("Invoice");
  page.end();
  return (await buffer(page)).includes("Times-Bold");
};
