const bcrypt = require("bcrypt");
exports.handler = async () => bcrypt.compare("dummy", await bcrypt.hash("dummy", 4));
