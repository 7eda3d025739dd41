import Router from "@koa/router";
import Koa from "koa";
import serverless from "serverless-http";
const router = new Router().post("/:word", (context) => {
  context.body = context.params;
});
export const handler = serverless(new Koa().use(router.routes()));
