import "./support/set-up.mjs";
import call, { calls, seen } from "settings";

export const handler = async () => [seen, call(), calls];
