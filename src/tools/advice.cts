// What the command line, the CDK construct and the Serverless plugin all say.

const MANY = 3;

/** `sizes` has one for each zip, and 0 for a zip without Bun. `line` is the setting that shares Bun. */
function onUploads(sizes: readonly number[], line: string): string | undefined {
  const count = sizes.filter(Boolean).length;
  const total = Math.round(sizes.reduce((sum, bytes) => sum + bytes, 0) / 2 ** 20);
  if (count < MANY) return undefined;
  return `These functions upload Bun ${count} times, about ${total} MB in all. With ${line}, it is uploaded once.`;
}

/** For a variable by which AWS's Node.js runtime would start a tracer. It goes on from the function's name. */
function onVariable(name: string, value: unknown): string | undefined {
  const preloads =
    name === "NODE_OPTIONS" && /(^|\s)(-r|--require|--import|--(experimental-)?loader)\b/.test(`${value}`);
  if (!preloads && name !== "AWS_LAMBDA_EXEC_WRAPPER" && name !== "DD_LAMBDA_HANDLER") return undefined;
  return `has ${name}, which only AWS's own runtimes run. What it starts, such as a tracer, stops working: see docs/tracing.md`;
}

export = { onUploads, onVariable };
