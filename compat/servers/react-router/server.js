import { createRequestHandler } from "@react-router/express";
import express from "express";
import * as build from "./build/server/index.js";

express().use(express.static("build/client"), createRequestHandler({ build })).listen(process.env.PORT);
