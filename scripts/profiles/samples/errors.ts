class Refused extends Error {}

export async function handler(): Promise<unknown> {
  try {
    JSON.parse("{");
  } catch (cause) {
    console.error("Could not parse", new Refused("No", { cause }), new Map([[1, { deep: [true] }]]));
  }
  return Promise.reject(new TypeError("Late")).catch((error: Error) => error.stack);
}
