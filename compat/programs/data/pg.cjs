const { Pool } = require("pg");
const pool = new Pool({ connectionString: process.env.POSTGRES });
exports.handler = async () => (await pool.query("select $1::int as n", [7])).rows;
