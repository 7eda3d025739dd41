"use strict";
// The parts of the Serverless Framework, and of osls, that the plugin uses. Neither ships types for them.
Object.defineProperty(exports, "__esModule", { value: true });
