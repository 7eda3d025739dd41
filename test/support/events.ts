import { urlEvent as fromRequest } from "../../src/tools/dev/url-event.js";

/** What a Function URL makes of a request. */
export const urlEvent = (path, init) => fromRequest(new Request(`http://shop.example${path}`, init), "id");
