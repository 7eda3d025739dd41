import got from "got";
export const handler = async () => (await got.post(`${process.env.MOCK}/a`, { json: {} }).json()).path;
