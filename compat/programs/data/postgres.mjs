import postgres from "postgres";
const sql = postgres(process.env.POSTGRES);
export const handler = async () => sql`select ${7}::int as n`;
