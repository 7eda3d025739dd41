const { compile } = require("handlebars");
exports.handler = async () => compile("Hi {{name}}")({ name: "<Ada>" });
