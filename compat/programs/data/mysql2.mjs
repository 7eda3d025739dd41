import { once } from "node:events";
import mysql from "mysql2";
const server = mysql.createServer((connection) => {
  connection.on("error", () => {}).on("query", () => connection.writeOk({ affectedRows: 3 }));
  connection.serverHandshake({
    protocolVersion: 10,
    serverVersion: "8.0.0",
    connectionId: 1,
    statusFlags: 2,
    characterSet: 8,
    capabilityFlags: 0xfff7df,
    authCallback: (_, done) => {
      done();
      connection.sequenceId = 0;
    },
  });
});
await once(server.listen(0, "127.0.0.1")._server, "listening");
export const handler = async () => {
  const client = mysql
    .createConnection({ host: "127.0.0.1", port: server._server.address().port, user: "u" })
    .promise();
  return (await client.query("delete from t where id = ?", [1]))[0].affectedRows;
};
