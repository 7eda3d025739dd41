import { drizzle } from "drizzle-orm/node-postgres";
import { pgTable, text } from "drizzle-orm/pg-core";
const databases = pgTable("pg_database", { name: text("datname") });
const db = drizzle(process.env.POSTGRES);
export const handler = async () => db.select().from(databases).orderBy(databases.name);
