import { defineFunction } from "bunstrap";
import Type from "typebox";

export default defineFunction({
  input: Type.Object({ action: Type.String() }),
  tag: (event) => event.action,
  handle: ({ action }, context) => {
    if (action === "new-token") context.switchOffDebugMode();
    return { done: action };
  },
});
