import Excel from "exceljs";
export const handler = async () => {
  const book = new Excel.Workbook();
  book.addWorksheet("People").addRow(["Ada", 36]);
  return (await new Excel.Workbook().xlsx.load(await book.xlsx.writeBuffer())).worksheets[0].getRow(1).values;
};
