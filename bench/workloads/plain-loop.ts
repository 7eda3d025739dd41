// The baseline: the least that `bun build --compile` needs to serve Lambda. It handles no errors.

export async function poll(handler: (event: never) => unknown): Promise<never> {
  const base = `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;
  for (;;) {
    const next = await fetch(`${base}/next`);
    const body = JSON.stringify(await handler((await next.json()) as never));
    await fetch(`${base}/${next.headers.get("lambda-runtime-aws-request-id")}/response`, { method: "POST", body });
  }
}
