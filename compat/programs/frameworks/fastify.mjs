import toLambda from "@fastify/aws-lambda";
import fastify from "fastify";
const schema = {
  body: { type: "object", required: ["name"] },
  response: { 200: { type: "object", properties: { name: { type: "string" } } } },
};
export const handler = toLambda(fastify().post("/hi", { schema }, async ({ body }) => ({ ...body, hidden: true })));
