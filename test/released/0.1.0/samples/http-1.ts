import type { FetchBindings } from "bunstrap";

export default {
  fetch(request: Request, { context }: FetchBindings) {
    return Response.json({ path: new URL(request.url).pathname, id: context.awsRequestId });
  },
};
