const db = require("knex")({ client: "postgres", connection: process.env.POSTGRES });
exports.handler = async () => db("pg_database").select("datname").where({ datname: "postgres" });
