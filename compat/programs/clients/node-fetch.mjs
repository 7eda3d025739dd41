import fetch from "node-fetch";
export const handler = async () => (await fetch(`${process.env.MOCK}/a`, { size: 1 })).json().catch(({ type }) => type);
