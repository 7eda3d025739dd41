const { Resvg } = require("@resvg/resvg-js");
exports.handler = async () =>
  new Resvg('<svg xmlns="http://www.w3.org/2000/svg" width="3" height="2"/>').render().width;
