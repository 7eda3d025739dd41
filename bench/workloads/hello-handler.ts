// examples/hello for the other runtimes, which are spared its validation.
export const handler = async ({ name }: { name: string }): Promise<object> => ({ greeting: `Hello, ${name}!` });
