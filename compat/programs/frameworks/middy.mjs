import middy from "@middy/core";
import parseBody from "@middy/http-json-body-parser";
export const handler = middy(async ({ body }) => body.name).use(parseBody());
