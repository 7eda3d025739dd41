import * as undici from "undici";
import { probe } from "./support/dispatchers.cjs";

export const handler = () => probe(undici, (it) => new undici.Dispatcher1Wrapper(it));
