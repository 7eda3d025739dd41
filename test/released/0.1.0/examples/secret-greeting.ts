import { defineFunction } from "bunstrap";
import { loadSecrets } from "bunstrap/secrets";
import Type from "typebox";

// Set ENVIRONMENT_SECRETS to the name of a secret such as {"GREETING": "Psst"}.
export default defineFunction({
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  init: async (env) => {
    const secrets = await loadSecrets(env);
    return { word: secrets.get("GREETING").get() };
  },
  handle: ({ name }, { app }) => ({ greeting: `${app.word}, ${name}!` }),
});
