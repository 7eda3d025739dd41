import * as probes from "resolver";
import { resultsOf } from "./support/results.cjs";

export const handler = () => resultsOf(probes);
