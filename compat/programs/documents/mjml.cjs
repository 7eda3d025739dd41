const mjml = require("mjml");
exports.handler = async () =>
  (await mjml("<mjml><mj-body><mj-section><mj-column><mj-text>Hi</mj-text></mj-column></mj-section></mj-body></mjml>"))
    .html;
