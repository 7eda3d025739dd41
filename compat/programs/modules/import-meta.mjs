import * as probes from "placed";
import { resultsOf } from "./support/results.cjs";

export const handler = () => resultsOf(probes);
