// Runs each probe, and gives what it returned, or the kind of error that it threw.
exports.resultsOf = async (probes) => {
  const results = {};
  for (const name of Object.keys(probes).sort()) {
    try {
      results[name] = await probes[name]();
    } catch (error) {
      results[name] = `threw ${error.code ?? error.name}`;
    }
  }
  return results;
};
