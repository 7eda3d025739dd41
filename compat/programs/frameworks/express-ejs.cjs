const fs = require("node:fs");
const express = require("express");
const views = fs.mkdtempSync("/tmp/views-");
fs.writeFileSync(`${views}/hi.ejs`, "<p><%= name %></p>");
const app = express().set("view engine", "ejs").set("views", views);
exports.handler = (_event, _context) =>
  new Promise((resolve) => app.render("hi", { name: "<Ada>" }, (error, html) => resolve(html ?? error.message)));
