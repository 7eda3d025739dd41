// Bundles CommonJS that is not strict, which the build keeps as scripts.

import { next } from "./counter.cjs";

export const handler = async (): Promise<number> => next();
