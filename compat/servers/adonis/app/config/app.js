import { Secret } from "@adonisjs/core/helpers";
import { defineConfig } from "@adonisjs/core/http";

export const appKey = new Secret("a key of some length, for a test");
export const http = defineConfig({});
