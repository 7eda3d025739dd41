const axios = require("axios");
exports.handler = async () => [
  (await axios.post(`${process.env.MOCK}/a`, {})).data.path,
  await axios(`${process.env.MOCK}/slow`, { timeout: 100 }).catch(({ code }) => code),
];
