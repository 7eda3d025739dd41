import * as undici from "undici7";
import { probe } from "./support/dispatchers.cjs";

export const handler = () => probe(undici);
