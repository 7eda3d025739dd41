import nodemailer from "nodemailer";
const transport = nodemailer.createTransport({ streamTransport: true, buffer: true });
export const handler = async () =>
  /Subject: .*/.exec(
    (await transport.sendMail({ from: "a@example.com", to: "b@example.com", subject: "Café", text: "Hi" })).message,
  )[0];
