import pino from "pino";
const log = pino();
export const handler = async () => {
  for (let line = 0; line < 5; line++) log.info({ line }, "MARK");
  await new Promise((resolve) => setTimeout(resolve, 200));
};
