const { FAULTY, REFUSED, UNTRUSTED } = process.env;

/** The faults that every client meets. */
exports.URLS = {
  refused: `${REFUSED}/`,
  reset: `${FAULTY}/reset`,
  slow: `${FAULTY}/slow`,
  untrusted: `${UNTRUSTED}/ok`,
};
exports.PATIENCE_MS = 1000;
exports.FAULTY = FAULTY;

/** An address whose first connection is reset. */
exports.resetOnce = () => `${FAULTY}/once/reset/${crypto.randomUUID()}`;

/** What code goes by when it decides whether to try again. */
exports.shapeOf = function shapeOf(error) {
  return error instanceof Error ? [error.name, typeof error.code === "string" ? error.code : null] : error;
};

exports.outcomesOf = async (urls, call, describe = exports.shapeOf) =>
  Object.fromEntries(
    await Promise.all(Object.entries(urls).map(async ([name, url]) => [name, await call(url).catch(describe)])),
  );
