import pino from "pino";
const transport = pino.transport({ target: "pino-pretty", options: { colorize: false, sync: true } });
const log = pino(transport);
await new Promise((resolve) => transport.on("ready", resolve));
export const handler = async () => {
  log.info("MARK");
  await new Promise((resolve) => transport.flush(resolve));
};
