const log = require("bunyan").createLogger({ name: "shop" });
exports.handler = async () => log.info({ a: 1 }, "MARK");
