const { get_encoding } = require("tiktoken");
exports.handler = async () => [...get_encoding("cl100k_base").encode("Hello, Ada")];
