import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
const db = new Kysely({
  dialect: new PostgresDialect({ pool: new pg.Pool({ connectionString: process.env.POSTGRES }) }),
});
export const handler = async () => db.selectFrom("pg_database").select("datname").orderBy("datname").execute();
