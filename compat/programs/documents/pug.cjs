const pug = require("pug");
exports.handler = async () => pug.render("p Hi #{name}", { name: "<Ada>" });
