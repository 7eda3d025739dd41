const { JSDOM } = require("jsdom");
exports.handler = async () => {
  const { window } = new JSDOM("<p hidden>Hi</p>");
  return window.getComputedStyle(window.document.querySelector("p")).display;
};
