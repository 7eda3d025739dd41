const all = require("./all.cjs");
exports.loadSecrets = all.loadSecrets;
