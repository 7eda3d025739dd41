import { Jimp, loadFont, measureText } from "jimp";
import { SANS_16_BLACK } from "jimp/fonts";
export const handler = async () => [
  (await new Jimp({ width: 4, height: 4 }).getBuffer("image/png")).toString("latin1", 1, 4),
  measureText(await loadFont(SANS_16_BLACK), "Ada"),
];
