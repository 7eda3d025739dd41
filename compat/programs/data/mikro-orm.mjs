import { EntitySchema, MikroORM } from "@mikro-orm/postgresql";
const Database = new EntitySchema({
  name: "Database",
  tableName: "pg_database",
  properties: { datname: { type: "string", primary: true } },
});
const orm = await MikroORM.init({ entities: [Database], clientUrl: process.env.POSTGRES });
export const handler = async () => orm.em.fork().count(Database);
