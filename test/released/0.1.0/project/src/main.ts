import "fflate";

export const api = {
  get: async ({ name }, context) => ({
    name,
    stage: process.env.STAGE,
    local: process.env.LOCAL,
    page: await Bun.file(`${import.meta.dir}/page.txt`).text(),
    memory: context.memoryLimitInMB,
  }),
};
