const { createLogger, format, transports } = require("winston");
const log = createLogger({
  format: format.combine(format.timestamp(), format.json()),
  transports: [new transports.Console()],
});
exports.handler = async () => {
  log.info("MARK", { a: 1 });
  await new Promise((resolve) => setTimeout(resolve, 50));
};
