const { Sequelize } = require("sequelize");
const db = new Sequelize(process.env.POSTGRES, { logging: false });
exports.handler = async () => db.query("select 7 as n", { plain: true });
