const probes = require("loader");
const { resultsOf } = require("./support/results.cjs");

exports.handler = () => resultsOf(probes);
