import { setTimeout } from "node:timers/promises";
import { defineRawFunction } from "bunstrap";

// Each line leaves as soon as it is yielded.
export default defineRawFunction({
  async *handle() {
    for (const count of [3, 2, 1]) {
      yield `${count}…\n`;
      await setTimeout(100);
    }
    yield "Lift-off!\n";
  },
});
