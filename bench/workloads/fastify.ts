import awsLambdaFastify from "@fastify/aws-lambda";
import type { Context } from "aws-lambda";
import Fastify from "fastify";

const app = Fastify();
app.get<{ Params: { name: string } }>("/hello/:name", async ({ params }) => ({ greeting: `Hello, ${params.name}!` }));

const proxy = awsLambdaFastify(app);

export const handler = (event: unknown): Promise<unknown> => proxy(event, {} as Context);
