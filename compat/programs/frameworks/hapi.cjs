const server = require("@hapi/hapi").server();
server.route({ method: "POST", path: "/hi", handler: ({ payload }) => payload });
exports.handler = async ({ body }) => (await server.inject({ method: "POST", url: "/hi", payload: body })).result;
