import { defineRawFunction } from "bunstrap";

// Each line leaves as soon as it is yielded.
export default defineRawFunction({
  async *handle() {
    for (const word of ["Ready", "Steady", "Go"]) {
      yield `${word}\n`;
      await Bun.sleep(200);
    }
  },
});
