import { defineRawFunction } from "bunstrap";

export default defineRawFunction({ handle: (bytes) => bytes.toReversed() });
