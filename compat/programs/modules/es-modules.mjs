import * as probes from "linked";
import { resultsOf } from "./support/results.cjs";

export const handler = () => resultsOf(probes);
