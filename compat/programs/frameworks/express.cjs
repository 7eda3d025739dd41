const express = require("express");
const serverless = require("serverless-http");
const app = express().use(express.json());
app.post("/hi", (request, response) => response.cookie("a", "1").status(201).json(request.body));
exports.handler = serverless(app);
