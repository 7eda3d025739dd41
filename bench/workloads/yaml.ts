import { parse } from "yaml";

export const handler = async ({ text }: { text: string }): Promise<number> => parse(text).length;
