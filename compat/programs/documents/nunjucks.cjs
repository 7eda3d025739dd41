const nunjucks = require("nunjucks");
exports.handler = async () => nunjucks.renderString("Hi {{ name | upper }}", { name: "Ada" });
