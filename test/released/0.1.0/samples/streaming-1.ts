import { defineRawFunction } from "bunstrap";

export default defineRawFunction({
  async *handle() {
    for (const word of ["Ready", "Steady", "Go"]) yield `${word}\n`;
  },
});
