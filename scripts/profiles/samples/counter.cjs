const { format } = require("node:util");

let count = 0;
exports.next = () => Number(format("%d", ++count));
