const probes = require("sloppy");
const { resultsOf } = require("./support/results.cjs");

exports.handler = () => resultsOf(probes);
