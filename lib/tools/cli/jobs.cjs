"use strict";
// What `build-all` reads from a file, and the answer that it writes there.
Object.defineProperty(exports, "__esModule", { value: true });
