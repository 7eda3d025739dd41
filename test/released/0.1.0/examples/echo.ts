// An ordinary Node.js handler. It needs nothing from bunstrap.
export const handler = async (event: unknown): Promise<unknown> => event;
