import { Octokit } from "@octokit/rest";
const github = new Octokit({ auth: "dummy", baseUrl: process.env.MOCK });
export const handler = async () => (await github.repos.get({ owner: "a", repo: "b" })).data.path;
