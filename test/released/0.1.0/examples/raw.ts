import { defineRawFunction } from "bunstrap";

// The event's bytes go back as they came, never parsed or copied.
export default defineRawFunction({ handle: (bytes) => bytes });
