const probes = require("plain");
const { resultsOf } = require("./support/results.cjs");

exports.handler = () => resultsOf(probes);
