const all = require("./all.cjs");
exports.FakeRuntimeApi = all.FakeRuntimeApi;
exports.Sandbox = all.Sandbox;
exports.invoke = all.invoke;
