// Built-in objects are read-only in native code, so the clones of a snapshot would all draw the same Math.random.

export class Snapshot {
  constructor() {
    throw new Error("SnapStart cannot run a native function safely. Turn it off, or build without --native");
  }
}
