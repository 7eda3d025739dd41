const log4js = require("log4js");
log4js.configure({
  appenders: { out: { type: "stdout" }, some: { type: "logLevelFilter", appender: "out", level: "info" } },
  categories: { default: { appenders: ["some"], level: "debug" } },
});
exports.handler = async () => {
  log4js.getLogger().debug("MARK");
  log4js.getLogger().info("MARK");
};
