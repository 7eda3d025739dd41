export { loadSecrets } from "./all.mjs";
