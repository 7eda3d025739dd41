import { load } from "cheerio";
export const handler = async () => load("<ul><li>a<li>b</ul>")("li:last").text();
