import OpenAI from "openai";
const client = new OpenAI({ apiKey: "dummy", baseURL: process.env.MOCK });
export const handler = async () => (await client.chat.completions.create({ model: "any", messages: [] })).path;
