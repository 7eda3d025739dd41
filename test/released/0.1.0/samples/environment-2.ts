import { defineConsumer } from "bunstrap";
import { loadSecrets } from "bunstrap/secrets";

export default defineConsumer({
  init: async (env) => {
    const secrets = await loadSecrets(env, { timeoutMs: 5000 }); // the default
    return { password: secrets.get("DB_PASSWORD").get() };
  },
  handle: (_event, { app }) => console.info(app.password.length > 0),
});
