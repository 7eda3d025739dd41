import { WebClient } from "@slack/web-api";
const slack = new WebClient("dummy", { slackApiUrl: `${process.env.MOCK}/` });
export const handler = async () => (await slack.chat.postMessage({ channel: "general", text: "Hi" })).path;
