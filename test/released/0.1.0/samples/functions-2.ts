import { defineRawFunction, type HookSet } from "bunstrap";

const timing: HookSet = {
  interceptors: {
    response: [
      (bytes, context) => {
        console.info(`${bytes.length} bytes, ${context.getRemainingTimeInMillis()} ms left`);
        return bytes;
      },
    ],
  },
};

export default defineRawFunction({ use: [timing], handle: (bytes) => bytes });
