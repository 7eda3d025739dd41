export const handler = async ({ id }, { memoryLimitInMB }) => [id, memoryLimitInMB, process.env.STAGE];
