import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaClient } from "../../prisma/build/client.ts";
const adapter = new PrismaPg({ connectionString: process.env.POSTGRES }, { schema: "pg_catalog" });
const prisma = new PrismaClient({ adapter });
export const handler = async () => prisma.database.findMany({ orderBy: { name: "asc" } });
