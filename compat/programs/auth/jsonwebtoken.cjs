const jwt = require("jsonwebtoken");
exports.handler = async () => jwt.verify(jwt.sign({ sub: "ada" }, "dummy", { noTimestamp: true }), "dummy");
