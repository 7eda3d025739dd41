import { loadSecrets } from "bunstrap/secrets";

const secrets = await loadSecrets();

export async function handler(event: object): Promise<unknown> {
  const replies = (process.env.ORIGINS ?? "").split(" ").map(async (origin) => {
    const headers = { authorization: `Basic ${btoa(secrets.keys().join())}` };
    const init = { method: "POST", headers, body: JSON.stringify(event), signal: AbortSignal.timeout(60_000) };
    return (await fetch(new URL("/hook?compressed", origin), init)).json();
  });
  return Promise.all(replies);
}
